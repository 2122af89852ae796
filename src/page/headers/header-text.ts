export function percentEncoded(text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
}

/** Percent-encodes the characters that a header cannot hold or that would end the URL in it, as browsers do. */
export function urlForHeader(url: string): string {
  return url.replace(/[^!#-;=?-~]/gu, percentEncoded);
}
