const WINDOWS_1252 = { '€': '\x80', '“': '\x93', '”': '\x94' };

/** Ways in which editors save, and people type, the same indented JSON text. */
export const SAVED_FORMS = {
  'a byte-order mark': (text) => `\uFEFF${text}`,
  'UTF-16 LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'UTF-16 BE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
  'Windows-1252': (text) =>
    Buffer.from(
      text.replace(/[€“”]/g, (character) => WINDOWS_1252[character]),
      'latin1',
    ),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  comments: (text) => `// one\n${text.replace('{', '{ /* two */')}`,
  'trailing commas': (text) => text.replace(/(?<=["\]}])(\s+[\]}])/g, ',$1'),
};
