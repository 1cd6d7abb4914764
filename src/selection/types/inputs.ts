import type { Big } from "../../schema/big.js";

declare const holds: unique symbol;
declare const spells: unique symbol;

/** The placeholder of a variable. It has no value until the query runs. */
export interface Variable<out Value> {
  readonly [holds]: Value;
}

/** Declares a query's variables: `query((q, vars: Vars<{ id: string }>) => …)`. */
export type Vars<Values> = { readonly [Name in keyof Values]-?: Variable<Values[Name]> };

/** A value in a query, or a variable that stands for one. */
export type Input<Value> = Value | Variable<Value>;

/** A nullable {@link Input}. `null` is sent, and `undefined` is left out. */
export type Optional<Value> = Value | null | undefined | Variable<Value | null | undefined>;

/** What may stand for a value of an `orderBy` enum: a field path that spells it. */
export interface OrderKey<out Value> {
  readonly [spells]: Value;
}

/** For generated files: each field joined with each operator, as in `fee`, `fee_gt` and `fee_in`. */
export type Filters<Field extends string, Operators> = {
  [Suffix in keyof Operators & string as `${Field}${Suffix}`]?: Operators[Suffix];
};

/**
 * For generated files: {@link Filters} whose keys have the field of `Entity` as their definition.
 * `_in` and `_not_in` must take one type, and all other operators another.
 */
export type FieldFilters<Entity, Field extends keyof Entity, Operators> = FieldKeys<
  Entity,
  Field,
  Operators,
  Exclude<keyof Operators & string, Membership>
> &
  FieldKeys<Entity, Field, Operators, keyof Operators & Membership>;

type Membership = "_in" | "_not_in";

// The checker drops a key's link to its definition when a mapped type renames it. It judges that by
// the constraint of `Always`, for which the key stays as it is.
type FieldKeys<
  Entity,
  Field extends keyof Entity,
  Operators,
  Suffix extends keyof Operators & string,
  Always extends `a${string}` = "ab",
> = {
  [Key in Field as Always extends `${string}b` ? Joined<Key, Suffix> : Key]?: Operators[Suffix];
};

// The condition waits for `Key`. A bare template would first be multiplied out over every suffix.
type Joined<Key, Suffix extends string> = Key extends string ? `${Key}${Suffix}` : never;

/** For generated files: a `@oneOf` input, which takes exactly one of its keys. */
export type OneOf<Choices> = {
  [Chosen in keyof Choices]: Pick<Choices, Chosen> & {
    [Other in Exclude<keyof Choices, Chosen>]?: Inherited<Other> | undefined;
  };
}[keyof Choices];

/**
 * For generated files: the checker finds `constructor` or `toString` on every object. An optional
 * key of such a name must admit that member, or no object could leave the key out.
 */
// eslint-disable-next-line @typescript-eslint/no-wrapper-object-types
export type Inherited<Key> = Key extends keyof Object ? Object[Key] : never;

/** A `Bytes` value. The server sends lower case and accepts any. */
export type Hex = `0x${string}`;

/** What a `BigInt` or an `Int8` accepts: a bigint, a safe integer or a string of digits. */
export type IntegerInput = bigint | number | string;

/** What a `BigDecimal` accepts. */
export type DecimalInput = Big | bigint | number | string;

/** For generated files: what a user's codec decodes to. */
export type Decoded<Codec> = Codec extends { decode(wire: never): infer Value } ? Value : never;

/** For generated files: what a user's codec encodes. */
export type Encodable<Codec> = Codec extends { encode(value: infer Value): unknown }
  ? Value
  : never;
