import type { AssetryErrorCode } from '../../support/error-codes.js';
import { AssetryError } from '../../support/errors.js';
import type { NpmReply } from './client.js';

/** The first matching row applies. Each pattern is tested against npm's code, a space and its message. */
const FAILURES = [
  { when: /^E404 /, code: 'ERR_PACKAGE_NOT_FOUND', cause: 'is not on the registry', fix: 'Check the name' },
  {
    when: /^ETARGET .* with a date before /,
    code: 'ERR_PACKAGE_NOT_FOUND',
    cause: 'matches no version that is old enough',
    fix: 'Ask for an older one, or relax "before" or "min-release-age" in your npm configuration',
  },
  {
    when: /^(?:ETARGET|ENOVERSIONS) /,
    code: 'ERR_PACKAGE_NOT_FOUND',
    cause: 'matches no published version that npm would install',
    fix: 'List its versions with "npm view", and check "before" and "min-release-age" in your npm configuration',
  },
  {
    when: /^EINTEGRITY /,
    code: 'ERR_CHECKSUM_MISMATCH',
    cause: 'does not match the integrity that the registry gives for it',
    fix: 'Try again, and if it still fails, tell whoever runs the registry',
  },
  {
    when: /^(?:E401|ENEEDAUTH|EOTP) /,
    cause: 'was refused by the registry',
    fix: 'Check the token in your npm configuration',
  },
  {
    when: /^E403 /,
    cause: 'was refused by the registry',
    fix: "Check the token in your npm configuration, and the registry's policy",
  },
  {
    when: /^ENOTCACHED /,
    cause: "is not in npm's cache",
    fix: 'Turn off "offline" in your npm configuration',
  },
  {
    when: /^E(?:5\d\d|408|429) /,
    cause: 'could not be fetched, since the registry reports an error',
    fix: 'Try again later',
  },
  {
    when: /^E\d{3} | invalid json response /,
    cause: 'got no proper answer from the registry',
    fix: 'Check the registry and proxy in your npm configuration',
  },
  {
    when: /^\w*CERT\w* |^UNABLE_TO_VERIFY|reason: .*certificate/,
    cause: "could not be fetched, since npm does not trust the registry's certificate",
    fix: 'Check "cafile" in your npm configuration',
  },
  {
    when: /^(?:ECONN\w+|ENOTFOUND|EAI_\w+|E\w+UNREACH|E\w*TIMED?OUT|ERR_SOCKET_\w+) |network timeout|request to \S+ failed/,
    cause: 'could not be fetched from the registry',
    fix: 'Check the network, and the registry and proxy in your npm configuration',
  },
] as const;
const OTHER = { cause: 'could not be fetched, since npm failed', fix: 'Fix the problem that npm reports' };

/** What a failed run of npm means, and what to do about it. */
export function diagnose(reply: NpmReply): { code?: AssetryErrorCode; cause: string; fix: string } {
  return FAILURES.find(({ when }) => when.test(`${reply.code} ${reply.reason}`)) ?? OTHER;
}

/** @param what The package that npm was asked for. */
export function registryError(what: string, reply: NpmReply): AssetryError {
  const { code = 'ERR_REGISTRY', cause, fix } = diagnose(reply);
  return new AssetryError(code, `${what} ${cause} (${reply.reason}). ${fix}.`);
}
