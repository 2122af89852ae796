import satisfies from 'semver/functions/satisfies.js';
import type { NpmPackage } from '../package/npm-package.js';

/** What a package needs that cannot be detected from its files. A path that a release lacks is ignored. */
interface KnownPackage {
  readonly name: string;
  readonly range: string;
  /** Its main script, where package.json names only one for Node or for a bundler. */
  readonly script?: string;
  /** All the scripts and all the stylesheets of its bundle, in order. */
  readonly js?: readonly string[];
  readonly css?: readonly string[];
  /** The folders that its main script loads from. */
  readonly folders?: readonly string[];
}

// Add a row only for what no general rule can detect. Each row has a case in test/e2e/run-time-packages.js.
export const KNOWN_PACKAGES: readonly KnownPackage[] = [
  // Its main stylesheet and script are the core, which has no font and no icon.
  { name: '@fortawesome/fontawesome-free', range: '>=5', js: [], css: ['css/all.css'] },
  { name: '@shoelace-style/shoelace', range: '^2.5.0', css: ['cdn/themes/light.css'] },
  {
    name: 'fullcalendar',
    range: '7',
    js: ['all/global.js', 'themes/classic/global.js'],
    css: ['skeleton.css', 'themes/classic/theme.css', 'themes/classic/palette.css'],
  },
  { name: 'highlight.js', range: '>=10', css: ['styles/default.css'] },
  { name: 'mathjax', range: '3', script: 'es5/tex-mml-chtml.js' },
  // The HTML build loads all its fonts from a CDN. The SVG build has the common glyphs built in.
  { name: 'mathjax', range: '4', script: 'tex-mml-svg.js' },
  { name: 'monaco-editor', range: '>=0.20 <1', script: 'min/vs/loader.js', folders: ['min/vs'] },
  { name: 'pdfjs-dist', range: '>=2', folders: ['cmaps', 'iccs', 'standard_fonts', 'wasm'] },
  { name: 'quill', range: '1 || 2', css: ['dist/quill.snow.css'] },
  { name: 'reveal.js', range: '>=4 <7', css: ['dist/reveal.css', 'dist/theme/black.css'] },
  // Its main build needs Bootstrap 3, which package.json does not say.
  { name: 'summernote', range: '0.9', js: ['dist/summernote-lite.js'], css: ['dist/summernote-lite.css'] },
];

export function knownPackage({ name, version }: NpmPackage): KnownPackage | undefined {
  return KNOWN_PACKAGES.find(
    (row) => row.name === name && satisfies(version, row.range, { includePrerelease: true }),
  );
}
