// The licences of the packages whose code is copied into dist/.
import { readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';

/** @param files The paths of all that was bundled. */
export function noticesFor(files) {
  const folders = files.flatMap(
    (file) => /^.*node_modules[/\\](?:@[^/\\]+[/\\])?[^/\\]+/.exec(relative('.', file)) ?? [],
  );
  const notices = [...new Set(folders)].sort().map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    if (!licence) throw new Error(`${folder} has no licence file, so it cannot be copied into dist/.`);
    return `${name} ${version}\n\n${readFileSync(join(folder, licence), 'utf8').trim()}\n`;
  });
  return ['The files in this folder hold code from these packages.\n', ...notices].join(
    `\n${'-'.repeat(80)}\n\n`,
  );
}
