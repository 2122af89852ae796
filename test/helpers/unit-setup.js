// Runs once before the unit tests. Their processes inherit the environment that it leaves.
import { accessSync, chmodSync, constants, mkdtempSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const MEMORY = '/dev/shm';

export function setup() {
  // npm must not see the user's settings, and reaches no registry until a test gives it the mock one.
  for (const name of Object.keys(process.env)) if (/^npm_config_/i.test(name)) delete process.env[name];
  process.env.npm_config_offline = 'true';
  // No test uses TLS, and reading certificates takes a third of the start-up of each Node process.
  delete process.env.NODE_EXTRA_CA_CERTS;

  const folder = (!process.env.TMPDIR && folderInMemory()) || mkdtempSync(join(tmpdir(), 'assetry-tests-'));
  // Like /tmp itself, since a test may run a program as another user.
  chmodSync(folder, 0o1777);
  process.env.TMPDIR = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}

/** The tests write and remove many thousands of files. Null where there is no room, or no program may run. */
function folderInMemory() {
  if (!allows(MEMORY, constants.W_OK)) return null;
  const { bavail, bsize } = statfsSync(MEMORY);
  if (bavail * bsize < 2 ** 30) return null;
  const folder = mkdtempSync(join(MEMORY, 'assetry-tests-'));
  writeFileSync(join(folder, 'program'), '', { mode: 0o755 });
  if (allows(join(folder, 'program'), constants.X_OK)) return folder;
  rmSync(folder, { recursive: true });
  return null;
}

function allows(path, mode) {
  try {
    accessSync(path, mode);
    return true;
  } catch (error) {
    if (['ENOENT', 'EACCES', 'EPERM', 'EROFS'].includes(error.code)) return false;
    throw error;
  }
}
