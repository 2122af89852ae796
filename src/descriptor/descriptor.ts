/** Scripts or stylesheets. */
export type Kind = 'js' | 'css';

export const KIND_NAMES: Readonly<Record<Kind, string>> = { js: 'JavaScript', css: 'CSS' };

/** The JSON file in a product's `etc/` folder that declares one script or stylesheet: its URL, checksum and so on. */
export interface Descriptor {
  /** The name that a lookup asks for. The descriptor's own file name starts with it. */
  readonly name: string;
  /** The URL of the library's website. */
  readonly homepage?: string;
  /** The exact release, such as `3.7.1`, even in a descriptor that is named for a major version. */
  readonly version: string;
  /** The licences of the file. */
  readonly license: readonly {
    /** The licence's name, such as `MIT`. */
    readonly name: string;
    /** The URL of its text. */
    readonly url: string;
  }[];
  /** A JavaScript MIME type for a script, or `text/css` for a stylesheet. */
  readonly mime: string;
  /** The file's hash, such as `sha384-…` or `sha256:…`. A SHA-2 hash becomes the tag's `integrity`. */
  readonly checksum?: string;
  /** The path of the local file, from the base or absolute. */
  readonly filepath?: string;
  /** The date of the file's last change, for `getTimestamp()` and the `Last-Modified` header. */
  readonly lastmod?: string;
  /** Whether the file is minified. It is only for information. */
  readonly minified?: boolean;
  /** The URL that browsers load the file from: a path that starts with `/`, or a full URL. */
  readonly srcurl: string;
  /** Gives a script the `async` attribute. */
  readonly async?: boolean;
  /** Gives a script the `defer` attribute. */
  readonly defer?: boolean;
  /** Gives a script the `nomodule` attribute. */
  readonly nomodule?: boolean;
  /** `module` if the script is an ES module. */
  readonly type?: 'module';
  /** The media queries for a stylesheet's `media` attribute. */
  readonly media?: readonly string[];
  /** A stylesheet's `hreflang` attribute. */
  readonly hreflang?: string;
  /** A stylesheet's `referrerpolicy` attribute. */
  readonly referrerpolicy?:
    | 'no-referrer'
    | 'no-referrer-when-downgrade'
    | 'same-origin'
    | 'origin'
    | 'strict-origin'
    | 'origin-when-cross-origin'
    | 'strict-origin-when-cross-origin'
    | 'unsafe-url';
  /** The tag's `crossorigin` attribute. With an integrity, the default is `anonymous`. */
  readonly crossorigin?: 'anonymous' | 'use-credentials';
  /** The libraries that a page adds with this one, as references such as `npm/jquery@3`. */
  readonly requires?: {
    /** Scripts, which run before this file. */
    readonly js?: readonly string[];
    /** Stylesheets that this file needs. */
    readonly css?: readonly string[];
    /** Modules that it imports. They enter the import map, and get no tag. */
    readonly modules?: readonly string[];
  };
  /** What a module adds to the import map: each bare specifier with the path of its file. */
  readonly imports?: Readonly<Record<string, string>>;
  /** For each module's path, the specifiers that it imports statically. A page preloads them. */
  readonly staticImports?: Readonly<Record<string, readonly string[]>>;
  /** The files that go with this one, such as fonts, chunks and source maps: each path with its checksum. */
  readonly files?: Readonly<Record<string, string>>;
  /** Where `assetry add` took the file from. */
  readonly npm?: {
    /** The name of the npm package. */
    readonly name: string;
    /** The file's path in that package. */
    readonly path: string;
  };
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
