import { createHash, randomUUID } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { codeOf, unless } from './errors.js';

/** `PID-SCOPE`, for the name of a file that has to be cleared if this process is killed. */
export function processTag(): string {
  return `${process.pid}-${pidScope()}`;
}

/** Whether the process of a tag is known to have ended. That of another machine or container never is. */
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

/** The same for two processes only if each can look up the other's id. Containers may share a host name. */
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
