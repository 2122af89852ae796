import { remember } from '../../support/maps.js';
import { compileError, placeAt } from '../text/place.js';
import type { TracedText } from '../text/traced-text.js';
import { outlineCss, type StylesheetOutline } from './css-outline.js';

const outlines = new WeakMap<TracedText, StylesheetOutline>();

export function outlineStylesheet(css: TracedText): StylesheetOutline {
  return remember(outlines, css, () => outlineCss(css.text));
}

/** @throws {AssetryError} `ERR_COMPILE_FAILED` */
export function requireSoundStylesheet(css: TracedText): StylesheetOutline {
  const found = outlineStylesheet(css);
  if (found.error) throw compileError(placeAt(css, found.error.offset), found.error.message);
  return found;
}

/** A URL as a CSS string. */
export function cssString(text: string): string {
  return `"${text.replace(/["\\\p{Cc}]/gu, (character) => `\\${character.charCodeAt(0).toString(16)} `)}"`;
}
