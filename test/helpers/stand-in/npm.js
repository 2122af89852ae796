// Answers `npm view` and `npm pack` from the mock registry, in a fifth of the time that npm takes to start.
// It knows nothing of settings, tokens, caches or integrity: a test of those needs the real npm.
import { createRequire } from 'node:module';

// Importing a built-in would evaluate its lazy getters, which doubles the start-up.
const require = createRequire(import.meta.url);
const { once } = require('node:events');
const { writeFileSync } = require('node:fs');
const { get } = require('node:http');
const { join } = require('node:path');

const args = process.argv.slice(2);
const command = args.find((arg) => !arg.startsWith('-'));
const operands = args.slice(args.indexOf('--') + 1);

function fail(code, summary) {
  writeFileSync(1, JSON.stringify({ error: { code, summary } }));
  process.exit(1);
}

async function download(url) {
  const [response] = await once(get(url), 'response');
  const status = response.statusCode;
  if (status !== 200) fail(`E${status}`, `${status} ${response.statusMessage} - GET ${url}`);
  return Buffer.concat(await response.toArray());
}

async function documentOf(name) {
  return JSON.parse(await download(`${process.env.npm_config_registry}/${name.replace('/', '%2f')}`));
}

async function view() {
  const document = await documentOf(operands[0]);
  return { ...document, versions: Object.keys(document.versions) };
}

async function pack(spec, index) {
  const [, name, wanted] = /^(.[^@]*)@(.*)$/.exec(spec);
  const { versions, 'dist-tags': tags } = await documentOf(name);
  const version = tags[wanted] ?? require('semver/ranges/max-satisfying')(Object.keys(versions), wanted);
  if (!version) fail('ETARGET', `No matching version found for ${spec}.`);
  const folder = args.find((arg) => arg.startsWith('--pack-destination=')).replace(/^.*?=/, '');
  const filename = `${index}.tgz`;
  writeFileSync(join(folder, filename), await download(versions[version].dist.tarball));
  return { name, version, filename };
}

if (command === 'view') writeFileSync(1, JSON.stringify(await view()));
else if (command === 'pack') writeFileSync(1, JSON.stringify(await Promise.all(operands.map(pack))));
else fail('EUSAGE', `The stand-in for npm has no "${command}". Give this test the real npm.`);
