import type { Entry, Reading } from '../../catalog/entry.js';
import { formatReference, type Reference } from '../../descriptor/reference.js';
import { AssetryError } from '../../support/errors.js';
import { postOrder, showCycle } from '../../support/graph.js';
import { remember } from '../../support/maps.js';
import { error } from '../../support/problem.js';
import type { Rule } from '../rule.js';

type List = keyof Reading['requires'];

/** Checks that each item of `requires` is installed, and that none leads back to its descriptor. */
export const requires: Rule = ({ catalog }) => {
  const answers = new Map<string, Entry | AssetryError>();
  const find = (list: List, reference: Reference): Entry | AssetryError =>
    remember(answers, `${list} ${formatReference(reference)}`, () => {
      try {
        return catalog.findRequired(list === 'css' ? 'css' : 'js', reference);
      } catch (thrown) {
        if (thrown instanceof AssetryError) return thrown;
        throw thrown;
      }
    });

  // Modules may import each other in a circle, since an import map has no order.
  const loadedFirst = (entry: Entry): Entry[] =>
    (['js', 'css'] as const)
      .flatMap((list) => entry.requires[list].map((reference) => find(list, reference)))
      .filter((found): found is Entry => !(found instanceof AssetryError));

  const loops = new Map<Entry, string>();
  const entries = catalog.products().flatMap((product) => product.entries());
  postOrder(
    entries.filter(({ descriptor }) => descriptor.requires),
    loadedFirst,
    (cycle) => {
      const shown = showCycle(cycle.map((entry) => formatReference({ ...entry, version: entry.label })));
      for (const entry of cycle) loops.set(entry, shown);
    },
  );

  return function* (reading) {
    if (!reading.fields.requires) return;
    for (const list of ['js', 'css', 'modules'] as const) {
      for (const [index, reference] of reading.requires[list].entries()) {
        const found = find(list, reference);
        if (!(found instanceof AssetryError)) continue;
        const message = `requires ${formatReference(reference)}, which cannot be found. Install it, or correct the reference. ${found.message.split('\n')[0]}`;
        yield error('requires-not-found', ['requires', list, index], message);
      }
    }
    const loop = reading.entry && loops.get(reading.entry);
    if (loop)
      yield error(
        'requires-cycle',
        ['requires'],
        `requires itself: ${loop}. Remove one of these requirements.`,
      );
  };
};
