// Answers `view`, `pack`, `outdated` and `audit` from the mock registry, in a fifth of the time that npm takes to start.
// It knows nothing of settings, caches, integrity or deprecation: a test of those needs the real npm.
import { createRequire } from 'node:module';

// Importing a built-in would evaluate its lazy getters, which doubles the start-up.
const require = createRequire(import.meta.url);
const { once } = require('node:events');
const { readFileSync, writeFileSync } = require('node:fs');
const { request } = require('node:http');
const { join } = require('node:path');

const args = process.argv.slice(2);
const command = args.find((arg) => !arg.startsWith('-'));
const operands = args.slice(args.indexOf('--') + 1);

function fail(code, summary) {
  writeFileSync(1, JSON.stringify({ error: { code, summary } }));
  process.exit(1);
}

const flag = (name) => args.find((arg) => arg.startsWith(`--${name}=`)).replace(/^.*?=/, '');
const split = (spec) => /^(.[^@]*)@?(.*)$/.exec(spec).slice(1);

/** Null for the status `tolerated`. */
async function download(url, { body, tolerated } = {}) {
  const method = body ? 'POST' : 'GET';
  const [response] = await once(request(url, { method }).end(body), 'response').catch((error) =>
    fail(error.code, `request to ${url} failed, reason: ${error.message}`),
  );
  const bytes = Buffer.concat(await response.toArray());
  const status = response.statusCode;
  if (status === tolerated) return null;
  if (status !== 200) fail(`E${status}`, `${status} ${response.statusMessage} - ${method} ${url}`);
  return bytes;
}

async function ask(path, options) {
  return JSON.parse(await download(`${process.env.npm_config_registry}/${path}`, options));
}

const documentOf = (name, options) => ask(name.replace('/', '%2f'), options);

function pick({ versions, 'dist-tags': tags }, wanted) {
  return tags[wanted || 'latest'] ?? require('semver/ranges/max-satisfying')(Object.keys(versions), wanted);
}

async function pack(spec, index) {
  const [name, wanted] = split(spec);
  const document = await documentOf(name);
  const version = pick(document, wanted);
  if (!version) fail('ETARGET', `No matching version found for ${spec}.`);
  const filename = `${index}.tgz`;
  writeFileSync(
    join(flag('pack-destination'), filename),
    await download(document.versions[version].dist.tarball),
  );
  return { name, version, filename };
}

/** The alias, name and range of each dependency of the project. */
function dependencies() {
  const manifest = JSON.parse(readFileSync(join(flag('prefix'), 'package.json')));
  return Object.entries(manifest.dependencies).map(([alias, spec]) => [alias, ...split(spec.slice(4))]);
}

const COMMANDS = {
  view: async () => Object.keys((await documentOf(split(operands[0])[0])).versions),
  pack: () => Promise.all(operands.map(pack)),
  async outdated() {
    const rows = {};
    for (const [alias, name, range] of dependencies()) {
      const document = await documentOf(name, { tolerated: 404 });
      const wanted = document && pick(document, range);
      if (wanted) rows[`${alias}:${name}@${range}`] = { wanted };
    }
    return rows;
  },
  async audit() {
    const asked = {};
    for (const [, name, version] of dependencies()) asked[name] = [...(asked[name] ?? []), version];
    const body = require('node:zlib').gzipSync(JSON.stringify(asked));
    const found = Object.entries(await ask('-/npm/v1/security/advisories/bulk', { body })).map(
      ([name, list]) => [
        name,
        { via: list.map((advisory) => ({ ...advisory, name, range: advisory.vulnerable_versions })) },
      ],
    );
    return { vulnerabilities: Object.fromEntries(found) };
  },
};

if (!COMMANDS[command])
  fail('EUSAGE', `The stand-in for npm has no "${command}". Give this test the real npm.`);
writeFileSync(1, JSON.stringify(await COMMANDS[command]()));
