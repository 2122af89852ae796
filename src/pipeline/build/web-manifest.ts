import { basename, dirname, join, resolve } from 'node:path';
import type { Node } from 'jsonc-parser';
import type { BuildOutput } from '../../config/build-manifest.js';
import type { Config } from '../../config/config.js';
import { isLocalUrl } from '../../descriptor/url.js';
import { mimeOfFile } from '../../resource/make-resource.js';
import { quote } from '../../support/errors.js';
import { jsonc } from '../../support/json-file.js';
import { foldersUpFrom } from '../../support/node-packages.js';
import { displayPath, pathWithin } from '../../support/paths.js';
import { relativeTarget } from '../../syntax/urls.js';
import type { BuildContext } from '../build-context.js';
import type { Content } from '../content.js';
import { locationAt } from '../text/location.js';
import { type Edit, edit } from '../text/splice.js';
import { listedFiles } from './listed-files.js';
import type { OutputCollector } from './output-collector.js';

/** The members that name images. `*` stands for every item of a list, or every value of an object. */
const IMAGES = [
  'icons.*.src',
  'icons_localized.*.*.src',
  'screenshots.*.src',
  'shortcuts.*.icons.*.src',
  'file_handlers.*.icons.*.src',
];
/** The members that name pages. `id` is left out, because browsers resolve it against `start_url` and not the manifest. */
const PAGES = [
  'start_url',
  'scope',
  'shortcuts.*.url',
  'share_target.action',
  'file_handlers.*.action',
  'protocol_handlers.*.url',
];

export function mayBeWebManifest({ facts: { type, path } }: Content): boolean {
  return path !== null && (type === 'webmanifest' || (type === 'json' && /manifest/i.test(basename(path))));
}

/** Copies a web app's manifest with the images that it names, and rewrites their URLs to the hashed copies. */
export async function copyWebManifest(
  content: Content,
  collector: OutputCollector,
  config: Config,
  context: BuildContext,
): Promise<BuildOutput> {
  const { traced } = content;
  const warn = ({ offset }: { offset: number }, message: string): void =>
    context.warn(`${locationAt(traced, offset)}: ${message}`);
  const mistakes: { offset: number }[] = [];
  const tree = jsonc().parseTree(traced.text, mistakes as [], { disallowComments: true });
  if (mistakes[0] && content.facts.type === 'webmanifest')
    warn(
      mistakes[0],
      'browsers ignore this manifest, which is not valid JSON. Correct the syntax at this place.',
    );

  // A manifest.json may also be another tool's, which is copied as it is.
  const isForWebApp =
    content.facts.type === 'webmanifest' ||
    ['start_url', 'short_name', 'display', ...IMAGES].some((member) => stringsAt(tree, member).length > 0);
  if (!isForWebApp) return collector.copy(content);

  const isOnCdn = !isLocalUrl(`${config.prefix}/`);
  for (const member of PAGES) {
    for (const node of stringsAt(tree, member)) {
      const url: string = node.value;
      if (url === '' || URL.canParse(url) || (url.startsWith('/') && !isOnCdn)) continue;
      const fix = isOnCdn
        ? "Give the whole URL, with the site's origin"
        : 'Give the path from the root, such as "/"';
      warn(
        node,
        `browsers will resolve ${quote(url)} of ${quote(member.replaceAll('.*', '[]'))} against ${config.prefix}${config.build.url}/, where the build copies this manifest. ${fix}.`,
      );
    }
  }

  const edits: Edit[] = [];
  const assets = new Set<string>();
  for (const node of IMAGES.flatMap((member) => stringsAt(tree, member))) {
    const target = imageNamed(node.value, dirname(content.facts.name), config, context);
    if (!target && isLocalUrl(node.value)) assets.add(node.value);
    if (!target) continue;
    const isImage = mimeOfFile(target.file).startsWith('image/');
    if (!isImage || !context.has(target.file)) {
      warn(
        node,
        `${quote(node.value)} leads to ${displayPath(target.file)}, which ${isImage ? 'does not exist' : 'is no image'}. Correct the path.`,
      );
      continue;
    }
    const file = await collector.link(target.file, '*', [], context);
    assets.add(file);
    edits.push({
      start: node.offset,
      end: node.offset + node.length,
      instead: JSON.stringify(file + target.suffix),
    });
  }
  const output = collector.copy(edits.length === 0 ? content : content.with(edit(traced, edits)));
  collector.refer(output.file, { assets: [...assets] });
  return output;
}

/** The strings at a path such as `icons.*.src`. */
function stringsAt(tree: Node | undefined, member: string): Node[] {
  const inside = (node: Node, step: string): Node[] => {
    if (step !== '*') return [jsonc().findNodeAtLocation(node, [step]) ?? []].flat();
    return (node.children ?? []).flatMap((child) =>
      child.type === 'property' ? (child.children?.[1] ?? []) : child,
    );
  };
  return member
    .split('.')
    .reduce((nodes, step) => nodes.flatMap((node) => inside(node, step)), tree ? [tree] : [])
    .filter(({ type }) => type === 'string');
}

/** The file that an image's URL names. Null if the URL needs no rewriting. */
function imageNamed(
  url: string,
  folder: string,
  config: Config,
  context: BuildContext,
): { file: string; suffix: string } | null {
  const target = relativeTarget(isLocalUrl(url) ? `.${url}` : url);
  if (!target) return null;
  const { path, suffix } = target;
  if (!isLocalUrl(url)) return { file: resolve(folder, path), suffix };
  // Icon generators write paths such as /icon.png. The web root is unknown, so the manifest's folder and each one above
  // it is tried, and only a file that `build.files` lists counts.
  const listed = context.once('build.files', () => new Set(listedFiles('files', config, context)));
  const file = foldersUpFrom(folder)
    .filter((webRoot) => pathWithin(config.root, webRoot) !== null)
    .map((webRoot) => join(webRoot, path))
    .find((candidate) => listed.has(candidate));
  return file === undefined ? null : { file, suffix };
}
