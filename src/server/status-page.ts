import { basename, join, posix } from 'node:path';
import type { Catalog } from '../catalog/catalog.js';
import type { Entry, Reading } from '../catalog/entry.js';
import { invalidDescriptor, type Product } from '../catalog/product.js';
import { Checksum } from '../descriptor/checksum.js';
import { formatReference } from '../descriptor/reference.js';
import { isLocalUrl } from '../descriptor/url.js';
import { escapeText } from '../markup/escape.js';
import { AssetryError, isFileError } from '../support/errors.js';
import { groupBy, remember } from '../support/maps.js';
import { entryType } from '../support/paths.js';

interface ChecksumState {
  readonly tone: 'good' | 'unsure' | 'bad';
  readonly text: string;
}

interface Described {
  readonly name: string;
  /** What a bundle or a page asks for it by, with the bundle's field. Null for an invalid descriptor. */
  readonly request: { readonly reference: string; readonly field: string } | null;
  readonly href: string | null;
  readonly state: ChecksumState;
  /** Or the reason why there is none. */
  readonly tag: string;
}

const STYLE = `
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
body { max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
h2 { font-size: 1.1rem; margin: 2rem 0 .25rem }
table { width: 100%; border-collapse: collapse; table-layout: fixed }
th, td { text-align: left; vertical-align: top; padding: .4rem .75rem .4rem 0; border-top: 1px solid #8884; overflow-wrap: anywhere }
thead th { border: 0; font-size: .8rem; font-weight: normal; opacity: .7 }
thead th:nth-child(1) { width: 32% } thead th:nth-child(2) { width: 17% }
code { font-size: .8rem; white-space: pre-wrap; user-select: all }
.reference { font-size: .95rem; font-weight: bold }
small { opacity: .7 } .good { color: #2a9147 } .unsure { color: #b07400 } .bad { color: #dc3545; font-weight: bold }
`;

const text = (value: string): string => escapeText(value, false);

/** A plain page of what is installed: each reference with its descriptors, its tag and the state of its checksum. */
export function statusPage(catalog: Catalog): string {
  const sections = catalog.products().map((product) => section(catalog, product));
  const nothing = '<p>Nothing is installed. Add a package with <code>assetry add PACKAGE</code>.</p>';
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>assetry: what is installed</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
<h1>What is installed</h1>
${sections.join('\n') || nothing}
</html>
`;
}

function section(catalog: Catalog, product: Product): string {
  const { id, all } = product.folders;
  const checked = new Map<string, ChecksumState>();
  const described = product.readAll().map((reading) => describe(catalog, product, reading, checked));
  // An alias says what its release says, so they share a row.
  const rows = [...groupBy(described, ({ state, tag }) => `${state.text} ${tag}`).values()].map(rowOf);
  const hasAssets = all.some((folder) => entryType(join(folder, 'assets')) === 'folder');
  return [
    `<h2>${text(id)}</h2>`,
    hasAssets
      ? `<p>Its assets are under <code>${text(`${localPrefix(catalog)}/assets/${id}/`)}</code>.</p>`
      : '',
    rows.length > 0
      ? `<table>\n<thead><tr><th>Reference</th><th>Checksum</th><th>Tag</th></tr></thead>\n${rows.join('\n')}\n</table>`
      : '',
    rows.length === 0 && !hasAssets ? '<p>It has no descriptors and no assets folder.</p>' : '',
  ].join('');
}

/** The prefix without its origin, which is how this server is asked. */
function localPrefix({ prefix }: Catalog): string {
  return prefix.replace(/^https:\/\/[^/]*/, '');
}

function describe(
  catalog: Catalog,
  product: Product,
  reading: Reading,
  checked: Map<string, ChecksumState>,
): Described {
  const { entry } = reading;
  const name = basename(reading.source.path);
  if (!entry) {
    const state: ChecksumState = { tone: 'bad', text: 'invalid descriptor' };
    return { name, request: null, href: null, state, tag: invalidDescriptor(reading).message };
  }
  const href = isLocalUrl(entry.url) ? localPrefix(catalog) + entry.url : null;
  const request = { reference: formatReference({ ...entry, version: entry.label }), field: entry.kind };
  return { name, request, href, state: stateOf(entry, product, checked), tag: tagOf(catalog, entry) };
}

function rowOf(alike: readonly Described[]): string {
  const [first, ...aliases] = alike.toSorted((a, b) => b.name.length - a.name.length);
  const { name, href, state, tag } = first as Described;
  // The shortest is that of the major, which a site most often wants.
  const request = (aliases.at(-1) ?? first)?.request;
  const names = [
    ...(request
      ? [`<code class="reference">${text(request.reference)}</code> <small>${request.field}</small>`]
      : []),
    `<small>${href === null ? text(name) : `<a href="${text(href)}">${text(name)}</a>`}</small>`,
    ...aliases.map((alias) => `<small>${text(alias.name)}</small>`),
  ];
  return `<tr><td>${names.join('<br>')}</td><td class="${state.tone}">${text(state.text)}</td><td><code>${text(tag)}</code></td></tr>`;
}

function tagOf(catalog: Catalog, entry: Entry): string {
  try {
    return String(catalog.resourceOf(entry));
  } catch (error) {
    if (!(error instanceof AssetryError)) throw error;
    return error.message;
  }
}

function stateOf(entry: Entry, { folders }: Product, checked: Map<string, ChecksumState>): ChecksumState {
  if (entry.file === null) return { tone: 'unsure', text: 'no local file' };
  // Aliases name one file many times.
  const check = (file: string | null, checksum: Checksum | null): ChecksumState =>
    remember(checked, `${file} ${checksum?.text}`, () => checkFile(file, checksum));
  const own = check(entry.file, entry.checksum);
  for (const [filepath, checksum] of own.tone === 'bad' ? [] : entry.companions) {
    const state = check(folders.locate(filepath, entry.source.home), checksum);
    if (state.tone === 'bad') return { tone: 'bad', text: `${posix.basename(filepath)}: ${state.text}` };
  }
  return own;
}

function checkFile(file: string | null, checksum: Checksum | null): ChecksumState {
  if (file === null || entryType(file) !== 'file') return { tone: 'bad', text: 'file missing' };
  if (checksum === null) return { tone: 'unsure', text: 'no checksum' };
  try {
    const matches = checksum.agreesWith(Checksum.ofFile(file, checksum.algorithm));
    return matches ? { tone: 'good', text: `ok (${checksum.algorithm})` } : { tone: 'bad', text: 'mismatch' };
  } catch (error) {
    if (!isFileError(error)) throw error;
    return { tone: 'bad', text: 'file unreadable' };
  }
}
