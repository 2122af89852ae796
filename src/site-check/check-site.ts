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

/**
 * Faults that plain `validate` reports too, but at another line. A finding with the key as its code is dropped if there
 * is one with a code in the list already.
 */
const SAME_FAULT: Readonly<Record<string, readonly string[]>> = {
  'unknown-bundle': ['unknown-bundle'],
  'bundle-cycle': ['bundle-cycle', 'requires-cycle'],
  'invalid-manifest': ['invalid-manifest'],
  'invalid-descriptor': ['invalid-descriptor'],
};

/**
 * The findings that `--site` adds to `validate`. It builds the site in memory, renders each bundle and looks up each URL
 * as the server would. It writes nothing.
 *
 * @param known The findings of plain `validate`, which are not repeated.
 */
export async function checkSite(config: Config, known: readonly Finding[]): Promise<Finding[]> {
  const project = new Project(usablePart(config), { onError: () => {} });
  const urls = new ServedUrls(project);
  const has = (code: string): boolean => known.some((finding) => finding.code === code);
  // The broken parts of a config are left out here, so a build from the rest would wrongly make the last one look stale.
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
  const knownPlaces = new Set(known.map(placeOf));
  const knownMessages = known.map(({ message }) => message);
  const isNew = (finding: Finding): boolean =>
    !SAME_FAULT[finding.code]?.some(has) &&
    !knownMessages.includes(finding.message) &&
    !(knownPlaces.has(placeOf(finding)) && finding.code === 'build-failed');
  return [...new Map(found.filter(isNew).map((one) => [placeOf(one) + one.message, one])).values()];
}

/** Checks the URL of each descriptor without a file. One that has a file is served from it, so its URL always works. */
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
