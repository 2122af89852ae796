export type Kind = 'js' | 'css';

export const KIND_NAMES: Readonly<Record<Kind, string>> = { js: 'JavaScript', css: 'CSS' };

/** A descriptor's fields, as `schemas/descriptor.schema.json` describes them. */
export interface Descriptor {
  readonly name: string;
  readonly homepage?: string;
  readonly version: string;
  readonly license: readonly { readonly name: string; readonly url: string }[];
  readonly mime: string;
  readonly checksum?: string;
  readonly filepath?: string;
  readonly lastmod?: string;
  readonly minified?: boolean;
  readonly srcurl: string;
  readonly async?: boolean;
  readonly defer?: boolean;
  readonly nomodule?: boolean;
  readonly type?: 'module';
  readonly media?: readonly string[];
  readonly hreflang?: string;
  readonly referrerpolicy?:
    | 'no-referrer'
    | 'no-referrer-when-downgrade'
    | 'same-origin'
    | 'origin'
    | 'strict-origin'
    | 'origin-when-cross-origin'
    | 'strict-origin-when-cross-origin'
    | 'unsafe-url';
  readonly crossorigin?: 'anonymous' | 'use-credentials';
  readonly requires?: {
    readonly js?: readonly string[];
    readonly css?: readonly string[];
    readonly modules?: readonly string[];
  };
  readonly imports?: Readonly<Record<string, string>>;
  readonly staticImports?: Readonly<Record<string, readonly string[]>>;
  readonly files?: Readonly<Record<string, string>>;
  readonly npm?: { readonly name: string; readonly path: string };
}

// The types that the MIME Sniffing standard has browsers run as scripts.
const JAVASCRIPT_TYPE =
  /^(?:(?:application|text)\/(?:x-)?(?:ecma|java)script|text\/(?:javascript1\.[0-5]|jscript|livescript))$/;

/** A MIME type in lower case, without its parameters. */
export function mimeEssence(mime: string): string {
  return (mime.split(';')[0] as string).trim().toLowerCase();
}

export function kindOfMime(mime: string): Kind | null {
  const essence = mimeEssence(mime);
  if (essence === 'text/css') return 'css';
  return JAVASCRIPT_TYPE.test(essence) ? 'js' : null;
}
