import { expect, it } from 'vitest';
import { built } from '../helpers/building.js';

it('reads a minified check for a browser with the string on either side', async () => {
  const code = `export {};
    if (typeof window < "u") log(process.env.A);
    if ("u" > typeof window) log(process.env.B);
    if (typeof window > "u") log(process.env.C);
    if ("u" < typeof window) log(process.env.D);`;
  const { warnings } = await built({ 'a.js': code }, { js: './a.js' });
  expect(warnings.join('\n').match(/process\.env\.\w(?= throws)/g)).toEqual([
    'process.env.A',
    'process.env.B',
  ]);
});
