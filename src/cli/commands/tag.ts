import { type Command, Option } from 'commander';
import type { Catalog } from '../../catalog/catalog.js';
import type { Entry } from '../../catalog/entry.js';
import { Project } from '../../config/project.js';
import type { Kind } from '../../descriptor/descriptor.js';
import { parseReference, type Reference } from '../../descriptor/reference.js';
import { requirePrefix } from '../../descriptor/url.js';
import { CssResource } from '../../resource/css-resource.js';
import type { JavaScriptResource } from '../../resource/javascript-resource.js';
import { type CommonOptions, configOf, defineCommand, each, usage } from '../options.js';
import { print } from '../output.js';

interface TagFlags extends CommonOptions {
  readonly js?: boolean;
  readonly css?: boolean;
  readonly xml?: boolean;
  readonly nonce?: string;
  readonly prefix?: string;
}

export function tag(program: Command): void {
  defineCommand(program, 'tag', 'print the tags of scripts and stylesheets', [
    'tag npm/jquery@3:min',
    'tag npm/bootstrap@5:min --css --prefix /static',
  ])
    .argument('<reference...>', 'vendor/product[/name]@version[:variant]', each(parseReference))
    .addOption(new Option('--js', 'only scripts').conflicts('css'))
    .option('--css', 'only stylesheets')
    .option('--xml', 'write XHTML')
    .option('--nonce <nonce>', 'add a nonce')
    .option('--prefix <prefix>', 'put a path or an https:// origin before local URLs', usage(requirePrefix))
    .action((references: Reference[], options: TagFlags) => {
      const config = configOf(options);
      const { catalog } = new Project({
        ...config,
        prefix: options.prefix ?? config.prefix,
        strippedPrefix: null,
      }).resources;
      const kinds: Kind[] = options.js ? ['js'] : options.css ? ['css'] : ['css', 'js'];
      const tags = references
        .flatMap((reference) => entriesOf(catalog, reference, kinds))
        .map((entry) => catalog.resourceOf(entry) as CssResource | JavaScriptResource)
        .map((resource) =>
          resource instanceof CssResource
            ? resource.generateLinkString(options.xml, options.nonce)
            : resource.generateScriptString(options.xml, options.nonce),
        );
      print(tags.join('\n'));
    });
}

function entriesOf(catalog: Catalog, reference: Reference, kinds: readonly Kind[]): Entry[] {
  const found = kinds.flatMap((kind) => catalog.tryFind(kind, reference) ?? []);
  if (found.length > 0) return found;
  // The error is that of the kind which the product has, since it can say what is installed.
  const installed = catalog.product(reference.vendor, reference.product)?.entries() ?? [];
  const kind =
    kinds.findLast((candidate) => installed.some((entry) => entry.kind === candidate)) ??
    (kinds.at(-1) as Kind);
  return [catalog.find(kind, reference)];
}
