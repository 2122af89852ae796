// Reads a source or a reference in the compiler, as `parseSource` and `resolve` do at run time. A `…Fault` type is
// explained in checked-names.ts.
import type { Installed } from '../catalog/installed.js';

/** The lists of references that `assetry types --pages` writes: scripts, stylesheets, and modules with a name. */
export type List = 'js' | 'css' | 'imports';

/** One of those lists, the config's bundles, or the namespaces that start a source without braces, such as `%APP`. */
export type Listed<Name extends List | 'bundles' | 'namespaces'> = Installed extends {
  pages: Record<Name, infer Texts extends string>;
}
  ? Texts
  : never;

type Space = ' ' | '\t' | '\n' | '\r';

export type Trim<Text extends string> = Text extends `${Space}${infer Rest}`
  ? Trim<Rest>
  : Text extends `${infer Rest}${Space}`
    ? Trim<Rest>
    : Text;

/** `vendor/product[/name]` as the lists spell it. */
type Spelt<Path extends string> = Path extends `${infer Vendor}/${infer Product}/${infer Name}`
  ? `${Lowercase<`${Vendor}/${Product}`>}${Name extends Lowercase<Product> ? '' : `/${Name}`}`
  : Lowercase<Path>;

/** The listed references that start with a text. */
type Starting<In extends List, Start extends string> = Extract<Listed<In>, `${Start}${string}`>;

/** The versions of one file. `Variant` has its colon, or is empty. */
type VersionsOf<
  References,
  Path extends string,
  Variant extends string,
> = References extends `${Path}@${infer Version}${Variant}` ? Exclude<Version, `${string}:${string}`> : never;

type Range =
  | `${string}${'^' | '~' | '>' | '<' | '=' | '*' | '|' | '+' | Space | '.x' | '.X'}${string}`
  | `${'v' | 'x' | 'X'}${string}`;

/** The one major that a range such as `^3.1` or `3.x` allows. It is `never` for any other range. */
type MajorOf<Version extends string> = Version extends `${string}${'|' | Space}${string}`
  ? never
  : Version extends `${'^' | '~'}${infer Rest}`
    ? MajorOf<Rest>
    : Extract<Version extends `${infer Major}.${string}` ? Major : Version, `${bigint}`>;

/** The `Versions` that may answer a request. Of a range, only the major is compared. */
type Answers<Wanted extends string, Versions> = Wanted extends Range
  ? [MajorOf<Wanted>] extends [never]
    ? Versions
    : Extract<Versions, `${'' | 'v'}${MajorOf<Wanted>}${'' | `.${string}`}`>
  : Extract<Versions, Wanted>;

/** `First`, or `Second` if that is `never`. */
export type Or<First, Second> = [First] extends [never] ? Second : First;

type Noun = { js: 'script'; css: 'stylesheet'; imports: 'module' };

/** The installed references of that file, else those of its package, else `Otherwise`. */
type Instead<In extends List, Path extends string, Otherwise> = Or<
  Starting<In, `${Path}@`>,
  Path extends `${infer Vendor}/${infer Product}/${string}`
    ? Instead<In, `${Vendor}/${Product}`, Otherwise>
    : Or<Starting<In, `${Path}/`>, Otherwise>
>;

type VersionFault<In extends List, Path extends string, Version extends string, Variant extends string> = [
  Answers<Trim<Version>, VersionsOf<Listed<In>, Path, Variant>>,
] extends [never]
  ? Instead<In, Path, `No ${Noun[In]} of ${Path} is installed. See: assetry list`>
  : never;

export type ReferenceFault<
  In extends List,
  Text extends string,
> = Text extends `${infer Path}@${infer Wanted}`
  ? Wanted extends `${infer Version}:${infer Variant}`
    ? VersionFault<In, Spelt<Path>, Version, `:${Variant}`>
    : VersionFault<In, Spelt<Path>, Wanted, ''>
  : Instead<In, Spelt<Text>, `${Text} is not a reference. Write vendor/product@version`>;

/** URLs, built files and namespaces. */
type Located =
  | `${'/' | './' | '../' | '.\\' | '..\\' | '[' | '|' | 'http:' | 'https:' | 'vendor:'}${string}`
  | `${string}${'{' | '?' | '#'}${string}`
  | `${string}${'.js' | '.mjs' | '.css' | `@${number}x.${string}`}`;

/** Whether a path ends in an extension, as `js/app.php` does and `acme/chart.js@4.1` does not. */
type HasExtension<Text extends string> = Text extends `${string}.${infer Rest}`
  ? Rest extends `${string}.${string}`
    ? HasExtension<Rest>
    : Rest extends `${bigint}${string}` | `${string}${'/' | '@' | '-' | ':'}${string}`
      ? false
      : true
  : false;

/** What has too many parts for a reference, or a part that starts wrongly. */
type Misshapen =
  | `${string}/${string}/${string}/${string}`
  | `${string}@${string}${'/' | '@'}${string}`
  | `${string}${'/@' | '/.' | '//' | '/ ' | '@:' | '\\'}${string}`
  | `${string}:${string}${'@' | ':'}${string}`
  | `.${string}`;

/** The text, if it has the shape of a whole reference. */
export type AsReference<Text extends string> = Exclude<
  Extract<Text, `${string}/${string}@${string}`>,
  Misshapen
>;

/** A text with an extension is a relative URL, unless it is a whole reference, as `acme/lib@3.x` is. */
type IsRelativeUrl<Text extends string> = [AsReference<Text>] extends [never] ? HasExtension<Text> : false;

export type SourceFault<
  In extends List,
  Text extends string,
> = Text extends `${Listed<'namespaces'>}${string}`
  ? never
  : Lowercase<Text> extends Located
    ? never
    : IsRelativeUrl<Text> extends true
      ? never
      : Text extends `${string}/${string}`
        ? ReferenceFault<In, Text>
        : `${Text} is neither a URL nor a reference. Write /path/file.js or vendor/product@version`;
