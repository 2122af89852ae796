import { findingCodeOf, refusalOf } from '../check/refusal.js';
import type { Finding } from '../check/report.js';
import type { Bundle } from '../config/bundle.js';
import { stepsOf } from '../config/bundle-steps.js';
import type { Config } from '../config/config.js';
import { Locator } from '../config/locator.js';
import type { Project } from '../config/project.js';
import { namedBy, reachedFrom } from '../config/references.js';
import type { TagData } from '../page/render/tag-data.js';
import { Site } from '../page/site.js';
import { AssetryError, quote } from '../support/errors.js';
import { postOrder } from '../support/graph.js';
import { error, type Problem } from '../support/problem.js';
import { findingsInConfig, findingsOfMessage } from './findings.js';
import { checkRelative } from './relative-urls.js';
import { ServedFiles } from './served-files.js';
import { isBare, isMapped } from './served-links.js';
import type { ServedUrls } from './served-urls.js';
import { useOf } from './wrong-type.js';

/** Renders each bundle on an empty page, and checks that browsers can load every file that its tags name. */
export function checkBundles(project: Project, urls: ServedUrls): Finding[] {
  const { config } = project;
  const findings: Finding[] = [];
  const seen = new Set<string>();
  const add = (found: readonly Finding[]): void => {
    findings.push(...found.filter(({ message }) => !seen.has(message)));
    for (const { message } of found) seen.add(message);
  };
  const report = (problems: readonly Problem[]): void =>
    add(problems.flatMap((one) => findingsInConfig(config, one)));

  // Entries are checked first, so that a fault is reported at the entry's line and not at the bundle's.
  for (const problem of checkEntries(project, urls)) {
    findings.push(...findingsInConfig(config, problem));
    seen.add(problem.message);
  }
  const render = renderer(config);
  const files = new ServedFiles(config, urls);
  // Required bundles come first, so that a fault is reported where it is, and not for each bundle that requires it.
  const required = ({ requires }: Bundle): Bundle[] =>
    requires.flatMap((name) => config.bundles.get(name) ?? []);
  for (const bundle of postOrder(config.bundles.values(), required)) {
    const { tags, isBuilt, errors } = render(bundle.name as string);
    for (const refusal of errors)
      add(findingsOfMessage(config, error(findingCodeOf(refusal), bundle.at, refusal.message)));
    const map = importMapIn(tags);
    const mapped = Object.keys(map.imports);
    for (const tag of tags) {
      const { attributes } = tag;
      const url = attributes.src ?? attributes.href;
      if (typeof url !== 'string') continue;
      report(urls.check(url, bundle.at, attributes.integrity));
      const use = useOf(tag);
      if (!use) continue;
      const entry = [...bundle.js, ...bundle.css].find(({ source }) => source.text === tag.id);
      const fileTag = { url, use, at: entry?.at ?? bundle.at };
      report(files.checkTag(fileTag));
      findings.push(...files.checkContent(fileTag, bundle.name as string, mapped));
    }
    for (const url of Object.keys(map.integrity)) report(urls.check(url, bundle.at, map.integrity[url]));
    if (isBuilt) report(checkSpecifiers(bundle, mapped, project));
  }
  return findings;
}

/** Checks the sources that name a URL or a file to serve as it is. Rendering checks the other kinds. */
function checkEntries(project: Project, urls: ServedUrls): Problem[] {
  const locator = new Locator(project, project.resources.catalog);
  const problems: Problem[] = [];
  for (const { js, css, revision } of project.config.bundles.values()) {
    for (const { source, attributes, at } of [...js, ...css]) {
      if (source.type === 'bundle' || source.type === 'reference' || source.type === 'built') continue;
      const refused = refusalOf(at, () => {
        const { url, key, integrity, manifests } = locator.source(
          source,
          revision ?? project.config.revision,
        );
        const declared = manifests.length > 0 ? integrity : (attributes.integrity ?? integrity);
        problems.push(...checkRelative(key, at, project), ...urls.check(url, at, declared));
      });
      problems.push(...refused);
    }
  }
  return problems;
}

interface Rendering {
  readonly tags: readonly TagData[];
  /** False if the bundle failed to render, or was rendered without its built sources. */
  readonly isBuilt: boolean;
  readonly errors: readonly AssetryError[];
}

function renderer(config: Config): (name: string) => Rendering {
  let errors: AssetryError[] = [];
  const onError = (one: AssetryError): void => {
    // This is a section whose name looks misspelt. Only the site's templates can tell whether it is.
    if (one.code !== 'ERR_INVALID_ARGUMENT') errors.push(one);
  };
  const siteOf = (loaded: Config): Site => new Site({}, { loaded, onError });
  const [whole, unbuilt] = [siteOf(config), siteOf(withoutBuiltSources(config))];

  const render = (name: string, site: Site): Rendering => {
    errors = [];
    try {
      const page = site.page().add(name);
      page.render();
      return { tags: Object.values(page.toJSON()).flat(), isBuilt: site === whole, errors };
    } catch (thrown) {
      if (!(thrown instanceof AssetryError)) throw thrown;
      // A missing build has its own finding. Render again without the built sources, to find the bundle's other faults.
      if (site === whole && ['ERR_NOT_BUILT', 'ERR_INVALID_MANIFEST'].includes(thrown.code))
        return render(name, unbuilt);
      return { tags: [], isBuilt: false, errors: [...errors, thrown] };
    }
  };
  return (name) => render(name, whole);
}

function withoutBuiltSources(config: Config): Config {
  const others = (list: Bundle['js']): Bundle['js'] => list.filter(({ source }) => source.type !== 'built');
  const bundles = [...config.bundles].map(([name, bundle]): [string, Bundle] => [
    name,
    { ...bundle, js: others(bundle.js), css: others(bundle.css) },
  ]);
  return { ...config, bundles: new Map(bundles) };
}

function importMapIn(tags: readonly TagData[]): Record<'imports' | 'integrity', Record<string, string>> {
  const text = tags.find(({ attributes }) => attributes.type === 'importmap')?.text;
  return { imports: {}, integrity: {}, ...JSON.parse(text ?? '{}') };
}

/** Checks that the page's import map has each name, such as `lit`, that the bundle's built modules still import. */
function checkSpecifiers(bundle: Bundle, mapped: readonly string[], project: Project): Problem[] {
  const steps = stepsOf(bundle, 'js', project.config.bundles).filter((step) => 'sources' in step);
  const manifest = steps.length > 0 && project.buildManifest();
  if (!manifest) return [];
  const kinds = ['imports', 'lazyImports'] as const;

  return steps.flatMap(({ key, at }) => {
    const modules = (manifest.outputs.get(key) ?? []).flatMap(({ file }) =>
      reachedFrom(manifest.references, file, kinds),
    );
    return namedBy(manifest.references, modules, kinds)
      .filter((name) => !manifest.files.has(name) && isBare(name) && !isMapped(name, mapped))
      .map((name) => {
        const message = `the bundle ${quote(bundle.name)} imports ${quote(name)}, which is not in its page's import map. Add that module to the bundle's "imports", or to a bundle that it requires.`;
        return error('unmapped-import', at, message);
      });
  });
}
