/**
 * While a selection is built, its type is an intersection with one small part for each step. Parts
 * under the same key merge by themselves, at any depth, and fragments stay side by side rather than
 * multiplying into a union. {@link Shape} turns the parts into the result's type once, at the end.
 */

/** The part for a field with a selection of its own. It keeps the link to the field's description. */
export type Picked<Entity, Key extends keyof Entity, Value> = { [Field in Key]: Value };

/** The selection inside a field. `Declared` is the field's type, which gives its lists and nulls. */
export interface Nested<out Declared, out Possible, out Parts, in Whole = Parts> {
  readonly $declared: Declared;
  readonly $possible: Possible;
  /** What the field holds, whichever of its uses apply. */
  readonly $parts: Parts;
  /** What it holds when this use applies. In an intersection, each use is an overload. */
  readonly $whole: (parts: Whole) => void;
}

/** The part for a fragment: `Parts` apply to each of the object types `Possible`. */
export interface Narrowed<Possible, Parts> {
  __typename: string;
  $on: { [Name in Possible & string]: Parts };
}

/** The part for conditional fields. */
export type Conditional<Parts> = {
  [Key in keyof Parts]?: Key extends "$on"
    ? { [Name in keyof Fragments<Parts>]: Conditional<Fragments<Parts>[Name]> }
    : ConditionalValue<Parts[Key]>;
};

type ConditionalValue<Value> = Value extends AnyNested
  ? Nested<Value["$declared"], Value["$possible"], Conditional<Inside<Value>>, Inside<Value>>
  : Value;

interface AnyNested {
  readonly $declared: unknown;
  readonly $possible: unknown;
  readonly $parts: unknown;
  readonly $whole: unknown;
}

/** A field is there only if one of its uses applied, so what all of them select is certain. */
type Inside<Field extends AnyNested> = Field["$whole"] extends (parts: infer Last) => void
  ? ((parts: Last) => void) extends Field["$whole"]
    ? Last & Field["$parts"]
    : Field["$parts"]
  : never;

type Fragments<Parts> = NonNullable<Parts["$on" & keyof Parts]>;

/**
 * The flat type of an object with these parts: a union with a member for each type that a fragment
 * names, and one for the rest. `Complete` leaves out null, through references but not into lists.
 */
export type Shape<Parts, Possible, Complete = false> = "$on" extends keyof Parts
  ? | Cases<Parts, Possible & keyof Fragments<Parts>, Complete>
    | Rest<Parts, Exclude<Possible, keyof Fragments<Parts>>, Complete>
  : Flat<Parts, Possible, Complete>;

type Cases<Parts, Name, Complete> = Name extends unknown
  ? Flat<Collected<Parts, Name>, Name, Complete>
  : never;

type Rest<Parts, Names, Complete> = [Names] extends [never] ? never : Flat<Parts, Names, Complete>;

type Collected<Parts, Name> = "$on" extends keyof Parts
  ? Name extends keyof Fragments<Parts>
    ? Parts & Collected<Fragments<Parts>[Name], Name>
    : Parts
  : Parts;

// The condition strips the alias, so that a hover shows the object itself.
type Flat<Parts, Possible, Complete> = Parts extends unknown
  ? {
      -readonly [Key in keyof Parts as Key extends "$on" ? never : Key]: Key extends "__typename"
        ? Possible
        : Complete extends true
          ? CompleteValue<Parts[Key]>
          : Value<Parts[Key]>;
    }
  : never;

type Value<Part> = Part extends AnyNested
  ? Wrapped<Part["$declared"], Shape<Inside<Part>, Part["$possible"]>>
  : Part;

type CompleteValue<Part> = Part extends AnyNested
  ? NonNullable<Part["$declared"]> extends readonly unknown[]
    ? NonNullable<Value<Part>>
    : Shape<Inside<Part>, Part["$possible"], true>
  : Exclude<Part, null>;

/** `Item` in the lists and nulls of `Declared`. */
export type Wrapped<Declared, Item> = Declared extends null
  ? null
  : Declared extends readonly unknown[]
    ? Wrapped<Declared[number], Item>[]
    : Item;
