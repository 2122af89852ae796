import { usablePart } from '../check/config.js';
import { findingsIn } from '../check/findings.js';
import type { Finding } from '../check/report.js';
import type { Config } from '../config/config.js';
import { Project } from '../config/project.js';
import { withPrefix } from '../descriptor/url.js';
import { invalidates } from '../support/problem.js';
import { checkBundles } from './bundles.js';
import { checkBuild } from './last-build.js';
import { ServedUrls } from './served-urls.js';

/** Faults that a page or a build meets at another place than the one where the plain rules report them. */
const SAME_FAULT: Readonly<Record<string, readonly string[]>> = {
  'unknown-bundle': ['unknown-bundle'],
  'bundle-cycle': ['bundle-cycle', 'requires-cycle'],
  'invalid-manifest': ['invalid-manifest'],
  'invalid-descriptor': ['invalid-descriptor'],
};

/**
 * What `validate --site` adds to the findings of the plain rules. It does what a build, a page and the server do, and
 * writes nothing.
 */
export async function checkSite(config: Config, known: readonly Finding[]): Promise<Finding[]> {
  const project = new Project(usablePart(config), { onError: () => {} });
  const urls = new ServedUrls(project);
  const has = (code: string): boolean => known.some((finding) => finding.code === code);
  // The build of a config without its broken parts would differ from the last one for no other reason.
  const canBuild = !config.problems.some(invalidates) && !has('unknown-bundle') && !has('bundle-cycle');
  const inDescriptors = checkDescriptorUrls(project, urls);
  const found = [
    ...(canBuild ? await checkBuild(project.config, urls) : []),
    ...checkBundles(project, urls).filter(
      ({ message }) => !inDescriptors.some((other) => other.message === message),
    ),
    ...inDescriptors,
  ];

  const placeOf = ({ file, line, column, severity }: Finding): string =>
    `${file}:${line}:${column} ${severity}`;
  const taken = new Set(known.map(placeOf));
  const messages = known.map(({ message }) => message);
  const isNew = (finding: Finding): boolean =>
    !SAME_FAULT[finding.code]?.some(has) &&
    !messages.includes(finding.message) &&
    !(taken.has(placeOf(finding)) && finding.code === 'build-failed');
  return [...new Map(found.filter(isNew).map((one) => [placeOf(one) + one.message, one])).values()];
}

/** A descriptor that has a file serves its own URL. Any other counts on someone else to. */
function checkDescriptorUrls({ config, resources }: Project, urls: ServedUrls): Finding[] {
  return resources.catalog
    .products()
    .flatMap((product) => product.readAll())
    .flatMap(({ entry, json }) =>
      entry?.file === null
        ? findingsIn(
            json,
            urls.check(withPrefix(entry.url, config.prefix), ['srcurl'], entry.checksum?.integrity),
          )
        : [],
    );
}
