import { createHash, randomUUID } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { codeOf, unless } from './errors.js';

/** `PID-SCOPE`. It goes into the name of a file that must be cleaned up if this process is killed. */
export function processTag(): string {
  return `${process.pid}-${pidScope()}`;
}

/** Whether a tag's process is known to have ended. Always false for one on another machine or in another container. */
export function hasEnded(tag: string): boolean {
  const [pid, scope] = tag.split('-');
  return scope === pidScope() && !isRunning(Number(pid));
}

export function isRunning(pid: number): boolean {
  try {
    return pid > 0 && pid < 2 ** 31 && process.kill(pid, 0);
  } catch (error) {
    // Any other failure, such as EPERM for another user's process, does not show that it has ended.
    return codeOf(error) !== 'ESRCH';
  }
}

/** Equal for two processes only if they share process ids. The host name is not enough: containers may share it. */
function pidScope(): string {
  const bootAndNamespace = (): string =>
    readFileSync('/proc/sys/kernel/random/boot_id') + readlinkSync('/proc/self/ns/pid');
  const container =
    process.platform === 'linux'
      ? (unless(['ENOENT', 'EACCES', 'EPERM'], bootAndNamespace) ?? randomUUID())
      : '';
  return createHash('sha256')
    .update(hostname() + container)
    .digest('hex')
    .slice(0, 12);
}
