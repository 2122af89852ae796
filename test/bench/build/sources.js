import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from '../measure.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

function script(file, modules) {
  const functions = times(
    8,
    (n) => `function total${file}_${n}(order: Order${file}, factor: number): string {
  const sum: number = order.count * factor + ${n};
  if (sum > 10) {
    return order.label + sum;
  }
  return \`few: \${sum}\`;
}
`,
  );
  const uses = times(8, (n) => `total${file}_${n}`).join(', ');
  return `${modules ? "import { register } from '../lib/register';\n" : ''}interface Order${file} { count: number; label: string }
${functions.join('')}register('script-${file}.', [${uses}]);
`;
}

function stylesheet(file) {
  return times(
    12,
    (n) => `.rule-${file}-${n} > a:hover {\n  color: #ff0000;\n  margin: 0px ${file}px ${n}px;\n}\n`,
  ).join('');
}

/** A project of `count` files, half TypeScript and half CSS. */
export function makeProject(count, modules) {
  const root = scratch();
  const write = (folder, name, text) => {
    mkdirSync(join(root, folder), { recursive: true });
    writeFileSync(join(root, folder, name), text);
    return `./${folder}/${name}`;
  };
  const bundles = { app: { js: './scripts/*.ts', css: './styles/*.css', filters: ['minify'] } };
  write('.', 'assetry.config.json', JSON.stringify({ bundles }));
  write(
    'lib',
    'register.ts',
    'export function register(name: string, all: unknown[]) { console.log(name, all) }',
  );
  return {
    root,
    modules,
    scripts: times(count / 2, (file) => write('scripts', `${file}.ts`, script(file, modules))),
    styles: times(count / 2, (file) => write('styles', `${file}.css`, stylesheet(file))),
  };
}
