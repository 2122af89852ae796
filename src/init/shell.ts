/** A command line on which a shell reads each word as it is. */
export function commandLine(words: readonly string[]): string {
  return words
    .map((word) => (/^[\w@+:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(' ');
}

/** The same for a script of package.json. npm runs it with cmd.exe on Windows, which knows only double quotes. */
export function scriptLine(words: readonly string[]): string {
  return words
    .map((word) => (/^[^"$`\\%!]* [^"$`\\%!]*$/.test(word) ? `"${word}"` : commandLine([word])))
    .join(' ');
}
