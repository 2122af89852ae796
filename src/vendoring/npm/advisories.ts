import { AssetryError } from '../../support/errors.js';
import { isRecord } from '../../support/schema.js';
import type { TempSpace } from '../package/temp-space.js';
import { diagnose } from './failure.js';
import { findSettings, runInScratchProject } from './scratch-project.js';
import type { RegistrySpec } from './spec.js';

export interface Advisory {
  readonly package: string;
  readonly severity: string;
  readonly title: string;
  readonly url: string | null;
  /** The affected versions. */
  readonly range: string;
}

/**
 * The registry's advisories for these exact versions, through `npm audit`.
 * @throws {AssetryError} `ERR_REGISTRY` where there was no proper answer.
 */
export async function advisoriesFor(specs: readonly RegistrySpec[], temp: TempSpace): Promise<Advisory[]> {
  // With "offline" set, npm would skip the request and report no advisories.
  const args = ['audit', '--loglevel=silly', '--package-lock', '--package-lock-only', '--offline=false'];
  const reply = await runInScratchProject(args, specs, await findSettings(), temp);
  const { json, reason, stderr } = reply;
  // If the registry sends JSON that is not a table of advisories, npm reports none. Only its log shows that.
  const isOdd =
    /audit report (?:null|false|true|[\d[])/.test(stderr) && isRecord(json) && 'vulnerabilities' in json;
  if (isOdd || !isRecord(json) || !isRecord(json.vulnerabilities)) {
    const isUnsupported = isOdd || /^E40[045]$/.test(reply.code);
    const fix = isUnsupported
      ? 'Check that the registry in your npm configuration supports "npm audit"'
      : diagnose(reply).fix;
    const message = `npm gave no advisories (${isOdd ? "the registry's answer is not a table of advisories" : reason}). ${fix}.`;
    throw new AssetryError('ERR_REGISTRY', message);
  }
  const text = (value: unknown): string | null => (typeof value === 'string' && value ? value : null);
  return Object.entries(json.vulnerabilities).flatMap(([name, found]) =>
    [isRecord(found) ? found.via : []]
      .flat()
      .filter(isRecord)
      .map((via) => ({
        package: text(via.name) ?? name,
        severity: text(via.severity) ?? 'high',
        title: text(via.title) ?? 'An advisory without a title',
        url: text(via.url),
        range: text(via.range) ?? '*',
      })),
  );
}
