import { onTestFinished } from 'vitest';

/** Bytes, written as the characters of Latin-1. */
export const raw = (text) => Buffer.from(text, 'latin1');

/** Russian and ASCII in Windows-1251, where "А" to "я" are 0xC0 to 0xFF. */
export const cyrillic = (text) =>
  raw(text.replace(/[А-я]/g, (letter) => String.fromCharCode(letter.charCodeAt(0) - 0x350)));

export const utf16 = (text) => Buffer.from(`\uFEFF${text}`, 'utf16le');

/** UTF-8 with a Latin-1 "é" in place of each "§". */
export const withStrayByte = (text) =>
  raw(Buffer.from(text).toString('latin1').replaceAll('\xC2\xA7', '\xE9'));

/** Gives a function that tells the messages of assetry's process warnings since this call. */
export function watchWarnings() {
  const messages = [];
  const others = process.listeners('warning');
  const listener = ({ name, message }) => name === 'AssetryWarning' && messages.push(message);
  process.removeAllListeners('warning').on('warning', listener);
  onTestFinished(() => {
    process.off('warning', listener);
    for (const other of others) process.on('warning', other);
  });
  return () => new Promise((resolve) => setImmediate(resolve, messages));
}
