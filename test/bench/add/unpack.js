// The ceiling: unpacks a tarball with tar, and hashes the files that are named in a list.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { extract } from 'tar';

const [file, cwd, list] = process.argv.slice(2);
extract({ file, cwd, strip: 1, sync: true });
const digests = {};
for (const path of JSON.parse(readFileSync(list, 'utf8'))) {
  digests[path] = `sha384-${createHash('sha384')
    .update(readFileSync(join(cwd, path)))
    .digest('base64')}`;
}
console.log(JSON.stringify(digests));
