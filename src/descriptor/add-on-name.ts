import { clean, type Name, stemOf } from './file-stem.js';

const ADD_ON =
  /^(?:themes?|skins?|plugins?|add-?ons?|extensions?|locales?(?:-all)?|langs?|languages?|[il]1[08]n|icons|models|modes|components|worker)$/i;

/**
 * Names a theme, a plugin or a locale. A page loads it together with the main file, so it cannot be a variant of that.
 * `themes/classic/global.js` is `themes-classic`, and `NAME.theme.dark.js` is `theme.dark`. Returns null for any
 * other file, and for one such as `themes/dark.js`, whose own name is distinct enough.
 * @param prefixes The stems that stand for the product.
 * @param isAlways Whether to give the name also where the file's own would do.
 */
export function addOnName(path: string, prefixes: readonly string[], isAlways = false): Name | null {
  const { folder, stem, isMin } = stemOf(path);
  const steps = folder.split('/');
  const from = steps.findIndex((step) => ADD_ON.test(step));
  const prefix = prefixes
    .filter((text) => `${stem}.`.toLowerCase().startsWith(`${text.toLowerCase()}.`))
    .sort((a, b) => b.length - a.length)[0];
  const rest = prefix === undefined ? stem : stem.slice(prefix.length + 1);
  const named = (words: readonly string[]): Name => ({
    name: clean(words.filter(Boolean).join('-')),
    variant: isMin ? 'min' : null,
  });
  if (from < 0)
    return prefix !== undefined && rest.split(/[.-]/).some((word) => ADD_ON.test(word))
      ? named([rest])
      : null;
  // As in `plugins/lists/plugin.js`, where only the folder differs.
  const isGeneric = from < steps.length - 1 && (ADD_ON.test(stem) || /^(?:model|index)$/.test(stem));
  if (isGeneric) return named(steps.slice(from));
  return prefix !== undefined || isAlways ? named([...steps.slice(from), rest]) : null;
}
