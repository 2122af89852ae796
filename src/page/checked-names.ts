// Types that check a page's arguments against what `assetry types --pages` wrote. They follow `parseSource` and
// `resolve`, and refuse only what is sure to fail at run time.
//
// A `…Fault` type is `never` for a text that may work. For a wrong text it is what the compiler should ask for in its
// place: the right names, or a sentence that says what is wrong.
import type { Installed, IsOpen, Offering } from '../catalog/installed.js';
import type { BundleConfig } from '../config/site-config.js';
import type { AsReference, List, Listed, Or, ReferenceFault, SourceFault, Trim } from './checked-sources.js';

/**
 * The bundles that you make with `site.define()`, for the compiler. With `assetry types --pages`, `page.add` takes only
 * these and the bundles of the config.
 * @example
 * declare module 'assetry' {
 *   interface BundleNames {
 *     checkout: true;
 *   }
 * }
 */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be filled in from another file.
export interface BundleNames {}

/** The same type. A message then lists its members, instead of giving the name of an alias. */
type SpeltOut<Union> = [Union][0];

type BundleName = SpeltOut<Listed<'bundles'> | `${keyof BundleNames}`>;

type BundleFault<Name extends string> = Name extends BundleName
  ? never
  : Or<BundleName, 'The config has no bundles. Declare those of site.define() in the interface BundleNames'>;

/** What a text stands for: a source of that kind, a module of the import map, or a bundle. */
type Role = List | 'bundles';

/** Where a source stands: in a call, in a bundle, or in a bundle that has a `baseUrl`. */
type Place = 'call' | 'bundle' | 'base';

/** In a bundle, `@name` stands for another bundle's files. With a `baseUrl`, any text but a reference is a path. */
type EntryFault<As extends List, Text extends string, In extends Place> = In extends 'call'
  ? SourceFault<As, Text>
  : Text extends `@${infer Name}`
    ? Name extends `${string}/${string}`
      ? never
      : `@${BundleFault<Name>}`
    : SourceFault<As, In extends 'base' ? AsReference<Text> : Text>;

type Fault<As extends Role, Text extends string, In extends Place> = As extends 'js' | 'css'
  ? EntryFault<As, Trim<Text>, In>
  : As extends 'imports'
    ? ReferenceFault<As, Trim<Text>>
    : BundleFault<Text>;

/** `Given` itself, unless it is a literal with a fault. */
type CheckedText<As extends Role, Given extends string, In extends Place = 'call'> = Given extends unknown
  ? IsOpen<Given> extends true
    ? Given | Offering<As extends List ? Listed<As> : BundleName>
    : Or<Fault<As, `${Given}`, In>, Given>
  : never;

/**
 * What lets a type parameter through, as in `<Name extends string>(name: Name) => page.add(name)`. The compiler puts
 * off a conditional type on one, and then refuses the argument. But it works out an index from the parameter's constraint.
 */
type IfUnknown<Given> = { text: Offering<never>; bundle: BundleConfig; literal: never }[KindOf<Given>];
type KindOf<Given> = Given extends string
  ? IsOpen<Given> extends true
    ? 'text'
    : 'literal'
  : BundleConfig extends Given
    ? 'bundle'
    : 'literal';

/** One field of a bundle: a text, or a list of texts and of entries that have a `src`. */
type CheckedField<As extends Role, Given, In extends Place> = SpeltOut<
  | IfUnknown<Given>
  | (Given extends string
      ? CheckedText<As, Given, In>
      : Given extends readonly unknown[]
        ? { [Index in keyof Given]: CheckedField<As, Given[Index], In> }
        : { [Key in keyof Given]: Key extends 'src' ? CheckedField<As, Given[Key], In> : Given[Key] })
>;

/** The fields that are checked. `requires` is not, since it may name the id of any tag. */
type Roles = { js: 'js'; css: 'css'; imports: 'imports'; before: 'bundles' };

type CheckedBundle<Given> = Given extends string
  ? CheckedText<'bundles', Given>
  : {
      [Key in keyof Given]: Key extends keyof Roles
        ? CheckedField<Roles[Key], Given[Key], 'baseUrl' extends keyof Given ? 'base' : 'bundle'>
        : Lowercase<Key & string> extends Lowercase<keyof BundleConfig> | `x-${string}`
          ? Given[Key]
          : 'A bundle has no such field';
    };

type IsOn = 'pages' extends keyof Installed ? true : false;

/** A source for `page.script` or `page.style`. Without `assetry types --pages`, it is any string. */
export type CheckedSource<As extends 'js' | 'css', Given extends string> = SpeltOut<
  IsOn extends true ? CheckedText<As, Given> | IfUnknown<Given> : string
>;

/** The arguments of `page.add`. Without `assetry types --pages`, any name will do. */
export type CheckedBundles<Given extends readonly unknown[]> = IsOn extends true
  ? { -readonly [Index in keyof Given]: CheckedBundle<Given[Index]> | BundleName | IfUnknown<Given[Index]> }
  : readonly (string | BundleConfig)[];

/** The arguments of `page.imports`. Without `assetry types --pages`, they are any strings. */
export type CheckedImports<Given extends readonly string[]> = IsOn extends true
  ? { -readonly [Index in keyof Given]: CheckedText<'imports', Given[Index]> | IfUnknown<Given[Index]> }
  : readonly string[];
