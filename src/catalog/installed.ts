/**
 * What is installed, for the compiler. `assetry types` writes a file that fills this in; while it is
 * empty, lookups take any string.
 */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be filled in from another file.
export interface Installed {}

/** One script or stylesheet. `variant` is empty for none, and `version` holds its releases and branches. */
interface Row {
  vendor: string;
  product: string;
  name: string;
  variant: string;
  version: string;
}

type Rows<Kind extends string> = Installed extends Record<Kind, infer Known extends Row> ? Known : Row;

/** Whether a type stands for values that are not known at compile time. */
export type IsOpen<Text extends string> = Record<never, never> extends Record<Text, 0> ? true : false;

/** The rows that a value of one field leaves. */
type Where<From extends Row, Field extends keyof Row, Text extends string> =
  IsOpen<Text> extends true ? From : From extends Row ? (Text extends From[Field] ? From : never) : never;

/** Any string, in a form that keeps editors offering the known ones. */
export type Offering<Known> = Known | (string & Record<never, never>);

/** `Given` where it is right or cannot be told; else `Known`, which the compiler then asks for. */
type OneOf<Given, Known extends string, Text extends string = Extract<Given, string>> = [Text] extends [Known]
  ? Given | Known
  : IsOpen<Text> extends true
    ? Offering<Known> | Exclude<Given, string>
    : Known | Extract<Given, null | undefined>;

type Range =
  `${string}${'^' | '~' | '>' | '<' | '=' | '*' | '|' | ' '}${string}` | `${'' | `${string}.`}${'x' | 'X'}`;

/** The version's parameter. It also reports a variant that is needed and left out, which has no argument to blame. */
type VersionOf<From extends Row, Given extends string | number, Variant, Left extends Row> = [Left] extends [
  never,
]
  ? Variant extends string
    ? Given
    : `needs the variant ${From['variant']}`
  : Given extends Range
    ? Given
    : OneOf<Given, Left['version'], `${Given}`>;

/** The arguments of a lookup, each checked against what those before it leave. */
export type Lookup<
  Kind extends string,
  Vendor extends string,
  Product extends string,
  Name extends string,
  Version extends string | number,
  Variant,
  OfVendor extends Row = Where<Rows<Kind>, 'vendor', Lowercase<Vendor>>,
  OfProduct extends Row = Where<OfVendor, 'product', Lowercase<Product>>,
  OfName extends Row = Where<OfProduct, 'name', Name>,
> = [
  vendor: OneOf<Vendor, Rows<Kind>['vendor'], Lowercase<Vendor>>,
  product: OneOf<Product, OfVendor['product'], Lowercase<Product>>,
  name: OneOf<Name, OfProduct['name']>,
  version: VersionOf<
    OfName,
    Version,
    Variant,
    Where<OfName, 'variant', Variant extends string ? Variant : ''>
  >,
  variant?: OneOf<Variant, OfName['variant']>,
];
