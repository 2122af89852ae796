// One site, built by assetry, by Vite and by plain esbuild: the time of each whole process.
import { interleave, median, reportRatio, reportTable, timed } from '../measure.js';
import { BUILDERS, siteFor } from '../site/builders.js';

function cold(site) {
  return () => {
    site.clean();
    return timed(site.build);
  };
}

function coldBuilds(scale) {
  return Object.fromEntries(Object.keys(BUILDERS).map((name) => [name, cold(siteFor(name, scale))]));
}

const [site, largeSite] = [1, 10].map((scale) => siteFor('assetry', scale));
// Vite and esbuild keep nothing between builds, so an unchanged build is a cold one for them.
const { unchanged, ...small } = await interleave({ ...coldBuilds(1), unchanged: () => timed(site.build) }, 9);
const { base, ...large } = await interleave({ ...coldBuilds(10), base: cold(site) }, 3);

const milliseconds = (samples) => samples.map((times) => `${median(times).toFixed(0)} ms`);
reportTable('Whole processes', Object.keys(BUILDERS), [
  [`a cold build of ${site.files} files`, milliseconds(Object.values(small))],
  [`a cold build of ${largeSite.files} files`, milliseconds(Object.values(large))],
  ['a build with nothing changed', milliseconds([unchanged])],
]);
reportRatio('a cold build, against Vite', small.assetry, small.Vite, { atMost: 1 });
reportRatio('  against esbuild', small.assetry, small.esbuild);
reportRatio('a build with nothing changed, against Vite', unchanged, small.Vite, { atMost: 0.33 });
reportRatio('ten times the modules and partials, against the site', large.assetry, base, { atMost: 11 });
reportRatio('  against Vite', large.assetry, large.Vite);
