export function percentEncoded(text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
}

/** A URL without what a header cannot hold, or what would end it there. Browsers encode the same characters. */
export function urlForHeader(url: string): string {
  return url.replace(/[^!#-;=?-~]/gu, percentEncoded);
}
