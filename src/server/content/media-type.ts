import { kindOfMime, mimeEssence } from '../../descriptor/descriptor.js';

// XML is left out: it names its own encoding, which a charset here would overrule.
const TEXT = /^text\/|[/+]json$/;
const COMPRESSIBLE =
  /[/+]xml$|^application\/(?:wasm|vnd\.ms-fontobject|toml|yaml)$|^font\/(?:ttf|otf|collection)$|^image\/(?:bmp|x-icon|vnd\.microsoft\.icon)$/;

function isText(mime: string): boolean {
  return TEXT.test(mimeEssence(mime)) || kindOfMime(mime) !== null;
}

export function needsCharset(mime: string): boolean {
  return isText(mime) && !/;\s*charset=/i.test(mime);
}

export function isCompressible(mime: string): boolean {
  return isText(mime) || COMPRESSIBLE.test(mimeEssence(mime));
}
