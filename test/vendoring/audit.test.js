import { describe, expect, it } from 'vitest';
import { listen } from '../helpers/http.js';
import { project } from '../helpers/npm-packages.js';
import { npmEnv, startRegistry, withStandIn } from '../helpers/npm-registry.js';
import { fromNpm, HAND_MADE } from './projects.js';

describe('audit', () => {
  const advisory = {
    id: 1,
    url: 'https://advisories.example/1',
    title: 'Script injection',
    severity: 'moderate',
    vulnerable_versions: '<1.5.0',
  };

  it("reports the registry's advisories for just the versions that they are about", async () => {
    const registry = Object.assign(await startRegistry(), { advisories: { a: [advisory] } });
    const files = { ...fromNpm('a@1.0.0', 'a@2.0.0', 'b@1.0.0'), ...HAND_MADE };
    const site = project({ files, env: registry.standInEnv });
    const { status, stdout } = await site.run('audit', '--format', 'json');
    expect(registry.audited).toEqual([{ a: ['1.0.0', '2.0.0'], b: ['1.0.0'] }]);
    expect(JSON.parse(stdout)).toEqual({
      checked: ['acme/a@1.0.0', 'acme/a@2.0.0', 'acme/b@1.0.0'],
      notChecked: ['acme/own@1.0.0'],
      findings: [
        {
          vendor: 'acme',
          product: 'a',
          version: '1.0.0',
          package: 'a',
          severity: 'moderate',
          title: advisory.title,
          url: advisory.url,
          range: '<1.5.0',
        },
      ],
      belowLevel: 0,
      errors: [],
    });
    expect(status).toBe(1);
    expect((await site.ok('audit', '--level', 'high')).stdout).toBe(
      'These were not checked: acme/own@1.0.0.\n3 releases checked: 0 findings, and 1 below the level.\n',
    );
  });

  it.each([
    ['an error', (response) => response.writeHead(503).end('{}'), /503.*Try again later/],
    ['no such endpoint', (response) => response.writeHead(404).end('{}'), /404.*supports "npm audit"/],
    ['nothing', (response) => response.destroy(), /Check the network/],
  ])('says "could not check" when the registry answers with %s', async (_, answer, message) => {
    const site = project({
      files: fromNpm('a@1.0.0'),
      env: withStandIn(npmEnv(await listen((_, response) => answer(response)))),
    });
    expect(await site.run('audit')).toEqual({
      status: 1,
      stdout: 'These were not checked: acme/a@1.0.0.\n',
      stderr: expect.stringMatching(new RegExp(`could not check: .*${message.source}`)),
    });
  });

  it('says "could not check" for an invalid descriptor', async () => {
    const site = project({
      files: { ...HAND_MADE, 'vendor/acme/a/etc/a-1.0.0.json.dist': '{' },
      env: (await startRegistry()).env,
    });
    await site.refuses(['audit'], /could not check: .*a-1.0.0.json.dist is invalid/);
  });
});
