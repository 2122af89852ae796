// Types that check a page's arguments against what `assetry types --pages` wrote. They follow `parseSource` and
// `resolve`, and refuse only what is sure to fail at run time.
import type { Installed, IsOpen, Offering } from '../catalog/installed.js';
import type { BundleConfig } from '../config/site-config.js';

/**
 * The site's bundles, for the compiler. `assetry types --pages` fills in those of the config. Add those that you make
 * with `site.define()` yourself.
 * @example
 * declare module 'assetry' {
 *   interface BundleNames {
 *     checkout: true;
 *   }
 * }
 */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be filled in from another file.
export interface BundleNames {}

/** A list of `Installed['pages']`: the references that each method takes, or the namespaces' own marks. */
type List = 'js' | 'css' | 'imports' | 'marks';
type Known<Of extends List> = Installed extends { pages: Record<Of, infer Texts extends string> }
  ? Texts
  : never;
type BundleName = `${Extract<keyof BundleNames, string | number>}`;

type Space = ' ' | '\t' | '\n' | '\r';
type Trim<Text extends string> = Text extends `${Space}${infer Rest}`
  ? Trim<Rest>
  : Text extends `${infer Rest}${Space}`
    ? Trim<Rest>
    : Text;

/** `vendor/product[/name]` as `Known` spells it. */
type Plain<Path extends string> = Path extends `${infer Vendor}/${infer Product}/${infer Name}`
  ? `${Lowercase<`${Vendor}/${Product}`>}${Name extends Lowercase<Product> ? '' : `/${Name}`}`
  : Lowercase<Path>;

/** The versions among `References` of one file. `Variant` has its colon, or is empty. */
type VersionsOf<
  References,
  Path extends string,
  Variant extends string,
> = References extends `${Path}@${infer Version}${Variant}` ? Exclude<Version, `${string}:${string}`> : never;

type Range =
  | `${string}${'^' | '~' | '>' | '<' | '=' | '*' | '|' | '+' | Space | '.x' | '.X'}${string}`
  | `${'v' | 'x' | 'X'}${string}`;

/** The one major that a range such as `^3.1` or `3.x` allows. Never for any other range. */
type MajorOf<Version extends string> = Version extends `${string}${'|' | Space}${string}`
  ? never
  : Version extends `${'^' | '~'}${infer Rest}`
    ? MajorOf<Rest>
    : Extract<Version extends `${infer Major}.${string}` ? Major : Version, `${bigint}`>;

type Fits<Version extends string, Versions extends string> = [Versions] extends [never]
  ? false
  : Version extends Versions
    ? true
    : Version extends Range
      ? [MajorOf<Version>] extends [never]
        ? true
        : [Extract<Versions, MajorOf<Version> | `${'' | 'v'}${MajorOf<Version>}.${string}`>] extends [never]
          ? false
          : true
      : false;

type Noun = { js: 'script'; css: 'stylesheet'; imports: 'module'; marks: never };

/** What the compiler asks for in place of a wrong reference: the installed ones of that file or package, else a sentence. */
type Instead<Of extends List, Path extends string> = [Extract<Known<Of>, `${Path}@${string}`>] extends [never]
  ? Path extends `${infer Vendor}/${infer Product}/${string}`
    ? Instead<Of, `${Vendor}/${Product}`>
    : [Extract<Known<Of>, `${Path}/${string}`>] extends [never]
      ? `No ${Noun[Of]} of ${Path} is installed. See: assetry list`
      : Extract<Known<Of>, `${Path}/${string}`>
  : Extract<Known<Of>, `${Path}@${string}`>;

// Each `…Fault` is never for a text that may work, and else what the compiler should ask for.

type ReferenceFault<
  Of extends List,
  Text extends string,
> = Text extends `${infer Path}/${infer Rest}@${infer Wanted}`
  ? (Wanted extends `${infer Version}:${infer Variant}` ? [Version, `:${Variant}`] : [Wanted, '']) extends [
      infer Version extends string,
      infer Variant extends string,
    ]
    ? Fits<Trim<Version>, VersionsOf<Known<Of>, Plain<`${Path}/${Rest}`>, Variant>> extends true
      ? never
      : Instead<Of, Plain<`${Path}/${Rest}`>>
    : never
  : [Extract<Known<Of>, `${Plain<Text>}@${string}`>] extends [never]
    ? `${Text} is not a reference. Write vendor/product@version, or a URL such as /app.js`
    : Instead<Of, Plain<Text>>;

type Located =
  | `${'/' | './' | '../' | '.\\' | '..\\' | '[' | '|' | 'http:' | 'https:' | 'vendor:'}${string}`
  | `${string}${'{' | '?' | '#' | '.js' | '.mjs' | '.css'}`
  | `${string}${'{' | '?' | '#'}${string}`
  | `${string}@${number}x.${string}`;

/** Whether a path ends in an extension, which makes it a relative URL unless it is a reference. */
type HasExtension<Text extends string> = Text extends `${string}.${infer Rest}`
  ? Rest extends `${string}.${string}`
    ? HasExtension<Rest>
    : Rest extends `${bigint}${string}` | `${string}${'/' | '@' | '-' | ':'}${string}`
      ? false
      : true
  : false;

type IsReference<Text extends string> = Text extends
  | `${string}/${string}/${string}/${string}`
  | `${string}@${string}${'/' | '@'}${string}`
  | `${string}${'/@' | '/.' | '\\'}${string}`
  | `${string}:${string}${'@' | ':'}${string}`
  | `.${string}`
  ? false
  : Text extends `${string}/${string}@${string}`
    ? true
    : false;

/** `HasBase` is for a bundle with a `baseUrl`, where any other text is a path. */
type SourceFault<
  Of extends List,
  Text extends string,
  HasBase = false,
> = Text extends `${Known<'marks'>}${string}`
  ? never
  : Lowercase<Text> extends Located
    ? never
    : IsReference<Text> extends true
      ? ReferenceFault<Of, Text>
      : true extends HasBase | HasExtension<Text>
        ? never
        : ReferenceFault<Of, Text>;

type BundleFault<Name extends string> = Name extends BundleName
  ? never
  : [BundleName] extends [never]
    ? 'The config has no bundles. Declare those of site.define() in the interface BundleNames'
    : BundleName;

type Fault<Of extends List | 'bundle', Text extends string> = Of extends 'js' | 'css'
  ? SourceFault<Of, Trim<Text>>
  : Of extends 'imports'
    ? ReferenceFault<Of, Trim<Text>>
    : BundleFault<Text>;

/** In a bundle's list, `@name` stands for another bundle's files. */
type EntryFault<Of extends List, Text extends string, HasBase> = Text extends `@${infer Name}`
  ? Name extends `${string}/${string}` | BundleName
    ? never
    : `@${BundleFault<Name>}`
  : SourceFault<Of, Text, HasBase>;

/** `Given` itself, unless it is a literal with a fault. */
type Unless<Given, Wrong> = [Wrong] extends [never] ? Given : Wrong;

type Literal<Of extends List | 'bundle', Given, HasBase = never> = Given extends string
  ? IsOpen<Given> extends true
    ? Given | Offering<Of extends List ? Known<Of> : BundleName>
    : Unless<
        Given,
        [HasBase] extends [never]
          ? Fault<Of, `${Given}`>
          : EntryFault<Extract<Of, List>, Trim<`${Given}`>, HasBase>
      >
  : Given;

/** One field of a bundle: a text, or a list of texts and of entries that have a `src`. */
type Field<Of extends List | 'bundle', Given, HasBase = never> = Given extends readonly unknown[]
  ? { readonly [Index in keyof Given]: Field<Of, Given[Index], HasBase> }
  : Given extends { readonly src: string }
    ? { readonly [Key in keyof Given]: Key extends 'src' ? Literal<Of, Given[Key], HasBase> : Given[Key] }
    : Literal<Of, Given, HasBase>;

// `requires` is not checked, since it may name the id of a tag.
type InPlace<Given> = {
  readonly [Key in keyof Given]: Key extends 'js' | 'css'
    ? Field<Key, Given[Key], 'baseUrl' extends keyof Given ? true : false>
    : Key extends 'imports'
      ? Field<Key, Given[Key]>
      : Key extends 'before'
        ? Field<'bundle', Given[Key]>
        : Lowercase<Key & string> extends Lowercase<keyof BundleConfig> | `x-${string}`
          ? Given[Key]
          : never;
};

type Argument<Of extends List | 'bundle', Given> = Given extends string ? Literal<Of, Given> : InPlace<Given>;

/** A source for `page.script` or `page.style`. Without `assetry types --pages`, it is any string. */
export type CheckedSource<Of extends 'js' | 'css', Given extends string> = 'pages' extends keyof Installed
  ? Literal<Of, Given>
  : string;

/** The arguments of `page.add`. Without `assetry types --pages`, any name will do. */
export type CheckedBundles<Given extends readonly unknown[]> = 'pages' extends keyof Installed
  ? { readonly [Index in keyof Given]: Argument<'bundle', Given[Index]> }
  : readonly (string | BundleConfig)[];

/** The arguments of `page.imports`. Without `assetry types --pages`, they are any strings. */
export type CheckedImports<Given extends readonly string[]> = 'pages' extends keyof Installed
  ? { readonly [Index in keyof Given]: Literal<'imports', Given[Index]> }
  : readonly string[];
