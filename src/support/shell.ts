/** Quotes a word, if needed, for a command that the user will paste or that goes into package.json. */
export function shellWord(word: string): string {
  if (/^[\w@+:,./-]+$/.test(word)) return word;
  // Double quotes also work in Windows's cmd.exe, but a shell still expands these characters inside them.
  return /["$`\\%!]/.test(word) ? `'${word.replaceAll("'", "'\\''")}'` : `"${word}"`;
}

export function commandLine(words: readonly string[]): string {
  return words.map(shellWord).join(' ');
}
