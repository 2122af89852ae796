import { delimiter, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import semver from 'semver';
import { inject } from 'vitest';
import { folderWith, integrityOf } from './files.js';
import { listen } from './http.js';
import { tarball } from './npm-packages.js';

/** Settings that send npm to one registry and keep it from the user's own. */
export function npmEnv(origin) {
  const home = folderWith();
  return {
    npm_config_registry: origin,
    npm_config_userconfig: join(home, 'npmrc'),
    npm_config_globalconfig: join(home, 'global-npmrc'),
    npm_config_offline: undefined,
    npm_config_local_prefix: undefined,
    npm_config_cache: join(home, 'cache'),
    npm_config_noproxy: '127.0.0.1',
    npm_config_fetch_retries: '0',
  };
}

/** Puts the stand-in in the place of npm, except in the end-to-end run. */
export function withStandIn(env) {
  const PATH = join(import.meta.dirname, 'stand-in') + delimiter + process.env.PATH;
  return inject('realNpm') ? env : { ...env, PATH };
}

const packed = new WeakMap();

function releaseOf(files) {
  if (!packed.has(files)) {
    const bytes = tarball(files);
    packed.set(files, {
      manifest: JSON.parse(files['package.json']),
      bytes,
      integrity: integrityOf(bytes, 'sha512'),
    });
  }
  return packed.get(files);
}

/**
 * A registry on the loopback, with the requests that npm makes: a package's document, its tarballs,
 * and the bulk advisories. Set `down`, `token` or `tampered` on it to make it misbehave or strict.
 * A release's date is the `published` field of its package.json.
 *
 * `env` sends the real npm there, at half a second a run. Where npm is not the subject, take `standInEnv`.
 */
export async function startRegistry(...packages) {
  const releases = [];
  const registry = {
    advisories: {},
    requests: [],
    audited: [],
    /** By package, more dist-tags or another `latest`. */
    tags: {},
    publish(...more) {
      for (const files of more) releases.push(releaseOf(files));
    },
  };
  const documentOf = (name) => {
    const own = releases.filter(({ manifest }) => manifest.name === name);
    const versions = own.map((release) => {
      const dist = {
        tarball: `${registry.tarballOrigin ?? registry.origin}/-/${releases.indexOf(release)}.tgz`,
        integrity: release.integrity,
      };
      return [release.manifest.version, { ...release.manifest, dist }];
    });
    const latest = semver.maxSatisfying(
      versions.map(([version]) => version),
      '*',
    );
    const time = own.map(({ manifest }) => [manifest.version, manifest.published ?? '2020-01-01T00:00:00Z']);
    const document = {
      name,
      'dist-tags': { latest, ...registry.tags[name] },
      versions: Object.fromEntries(versions),
      time: Object.fromEntries(time),
    };
    return own.length > 0 ? document : null;
  };

  registry.origin = await listen(async (request, response) => {
    const send = (status, body) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    const path = decodeURIComponent(request.url);
    registry.requests.push(path);
    if (registry.down) return send(503, { error: 'down' });
    if (registry.token && request.headers.authorization !== `Bearer ${registry.token}`)
      return send(401, { error: 'no token' });
    if (path === '/-/npm/v1/security/advisories/bulk') {
      const asked = JSON.parse(gunzipSync(await buffer(request)));
      registry.audited.push(asked);
      return send(
        200,
        Object.fromEntries(Object.entries(registry.advisories).filter(([name]) => name in asked)),
      );
    }
    const release = releases[/^\/-\/(\d+)\.tgz$/.exec(path)?.[1]];
    if (release) return response.end(registry.tampered ?? release.bytes);
    const document = documentOf(path.slice(1));
    return send(document ? 200 : 404, document ?? { error: 'Not found' });
  });
  registry.env = npmEnv(registry.origin);
  registry.standInEnv = withStandIn(registry.env);
  registry.publish(...packages);
  return registry;
}
