import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ROOT, scratch } from '../measure.js';

export const PAGES = ['home', 'shop', 'account'];
/** Every page has the layout's script and stylesheet, and then its own. */
export const ENTRIES = ['layout', ...PAGES];

const WORDS =
  `account address amount badge basket brand budget carrier coupon courier credit currency customer
delivery deposit discount draft filter gift history invoice label ledger locale margin member message notice offer
option order parcel payment period points price product profile quantity rating receipt refund region review season
session shipment status stock summary supplier tariff ticket total variant voucher warehouse weight`.split(
    /\s+/,
  );

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Seeded, so that every run builds the same site. Text that only repeats would compress to nothing. */
function chooser() {
  let state = 1;
  const number = (below) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % below;
  };
  const word = () => WORDS[number(WORDS.length)];
  return { number, word, name: () => word() + word().replace(/^./, (first) => first.toUpperCase()) };
}

const STATEMENTS = [
  ({ name, number }) => `if (item.${name()} > ${number(900)}) result.push(item.${name()} * ${number(90)});`,
  ({ name, word }) =>
    `result.push(\`Your ${word()} for the ${word()} is \${item.${name()} ?? 'no ${word()}'}\`);`,
  ({ name, word }) => `for (const row of item.${word()}s ?? []) result.push(row.${name()} || row.${name()});`,
  ({ name, word }) =>
    `document.querySelector('.${word()}-${word()}')?.setAttribute('data-${word()}', String(item.${name()}));`,
  ({ name, number }) =>
    `result.push({ ${name()}: Math.round(item.${name()} / ${number(60) + 2}), ${name()}: true });`,
];

/** A module that says when it has run. Its last function is unused, for a bundler to leave out. */
function moduleText(id, choose) {
  const body = () => times(4, () => `  ${STATEMENTS[choose.number(STATEMENTS.length)](choose)}`).join('\n');
  const functions = times(
    7,
    (n) => `export function step${n}(item: Item): unknown[] {
  const result: unknown[] = [];
${body()}
  return result;
}`,
  );
  return `import { type Item, register } from '../shared/registry';
${functions.join('\n')}
export default register('${id}', [${times(6, (n) => `step${n}`).join(', ')}]);
`;
}

function partialText({ word, number }) {
  const rule = () => `.${word()}-${word()} {
  @include tokens.card(${number(24)}px);
  color: #${(0x100000 + number(0xefffff)).toString(16)};
  &:hover > .${word()} { margin: ${number(40)}px tokens.$gap * ${number(5) + 1}; }
}`;
  return `@use '../tokens';\n${times(10, rule).join('\n')}\n`;
}

const REGISTRY = `import $ from 'jquery';
export type Item = Record<string, never>;
const steps = new Map<string, unknown[]>();
export function register(id: string, list: unknown[]): string {
  steps.set(id, list);
  $('<li>').text(id).appendTo('#ran');
  return id;
}
`;

/**
 * A shop's three pages in TypeScript and Sass, with jQuery from node_modules and a chart that loads on a click.
 * `scale` multiplies the number of its modules and partials.
 */
export function makeSite(scale = 1) {
  const root = scratch();
  const choose = chooser();
  let files = 0;
  const write = (path, text) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
    if (path.startsWith('src/')) files++;
  };
  const modules = (folder, count) =>
    times(count * scale, (n) => {
      write(`src/${folder}/part${n}.ts`, moduleText(`${folder}/part${n}`, choose));
      return `${folder}/part${n}`;
    });
  const importing = (ids) =>
    `${ids.map((id, n) => `import part${n} from './${id}';\n`).join('')}console.debug(${ids.map((_, n) => `part${n}`)});\n`;

  const [shared, checkout, chart] = [modules('shared', 10), modules('checkout', 4), modules('chart', 6)];
  const uses = {
    layout: [...shared, ...modules('layout', 3)],
    home: [...shared, ...modules('home', 4)],
    shop: [...shared, ...checkout, ...modules('shop', 4)],
    account: [...shared, ...checkout, ...modules('account', 4)],
  };
  const onClick = "document.querySelector('button')?.addEventListener('click', () => import('./chart'));\n";
  write('src/shared/registry.ts', REGISTRY);
  write('src/chart.ts', importing([shared[0], ...chart]));
  write('src/styles/_tokens.scss', '$gap: 4px;\n@mixin card($pad) { padding: $pad; border-radius: $gap; }\n');
  for (const entry of ENTRIES) {
    write(`src/${entry}.ts`, importing(uses[entry]) + (entry === 'home' ? onClick : ''));
    const partials = times((entry === 'layout' ? 6 : 2) * scale, (n) => {
      write(`src/styles/${entry}/_part${n}.scss`, partialText(choose));
      return `@use '${entry}/part${n}';\n`;
    });
    write(`src/styles/${entry}.scss`, `${partials.join('')}body { --${entry}: styled; }\n`);
  }

  mkdirSync(join(root, 'node_modules'));
  for (const name of ['esbuild', 'jquery', 'sass'])
    symlinkSync(join(ROOT, 'node_modules', name), join(root, 'node_modules', name));
  write('package.json', '{ "type": "module" }');

  return {
    root,
    files,
    write,
    chart,
    modulesOf: (page) => [...new Set([...uses.layout, ...uses[page]])],
    changeSharedLine() {
      const path = join(root, `src/${shared[3]}.ts`);
      const line = "  result.push('Changed in this deployment');\n";
      writeFileSync(path, readFileSync(path, 'utf8').replace('  return result;', `${line}$&`));
    },
  };
}
