import type { Selection } from "../../query/tree.js";
import type { Input } from "./inputs.js";
import type { Conditional, Narrowed, Nested, Picked, Shape } from "./shape.js";
import type {
  CallsOf,
  EntityOf,
  IsOptional,
  Overlapping,
  PossibleTypes,
  ScalarFields,
} from "./table.js";

declare const selected: unique symbol;
declare const none: unique symbol;
declare const computed: unique symbol;

/** What was selected, and on which type. Taking only this spares the checker from comparing builders. */
export interface Selected<out Types, out Name, out Parts> {
  readonly [selected]: { readonly types: Types; readonly on: Name; readonly parts: Parts };
}

/** A value that the client computes. One that reads nothing has `never` for `Types` and `Name`. */
export interface SyntheticField<out Value, out Types = unknown, out Name = unknown> {
  readonly [computed]: { readonly value: Value; readonly types: Types; readonly on: Name };
}

/** Refuses the parts of an empty selection, which are `unknown`. Its name shows in the error. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface AtLeastOneField {}

/** A function that selects on the type `Name`, or a ready selection set on the type `On`. */
export type Selector<Types, Name, Parts, On = Name> =
  Callback<Types, Name, Parts, On> | Selected<Types, On, Parts>;

interface Callback<in out Types, in out Name, out Parts, out On> {
  (select: SelectionSet<Types, Name>): Selected<Types, On, Parts>;
}

/** An immutable selection on the type `Name`. Each of its members gives a larger one. */
export type SelectionSet<Types, Name, Parts = unknown> = Methods<Types, Name, Parts> &
  Fields<Types, Name, EntityOf<Types, Name>, CallsOf<Types, Name>, Parts>;

/** The type of an object that a selection set was used on. */
export type ShapeOf<Set extends Selected<unknown, unknown, unknown>> =
  Set extends Selected<infer Types, infer Name, infer Parts>
    ? Shape<Parts, PossibleTypes<Types, Name>>
    : never;

/** Parts that were selected on `On`, for use on `Name`: a fragment, unless they always apply. */
export type Adapted<Types, Name, On, Parts> = [On] extends [Name]
  ? Parts
  : [PossibleTypes<Types, Name>] extends [PossibleTypes<Types, On>]
    ? Parts
    : Narrowed<PossibleTypes<Types, On>, Parts>;

interface Methods<in out Types, in out Name, out Parts>
  extends Selected<Types, Name, Parts>, Iterable<Selection> {
  /** Selects every leaf that is not a list and needs no argument. */
  readonly $scalars: SelectionSet<Types, Name, Parts & Scalars<Types, Name>>;

  /** How many fields and fragments are selected at this level. */
  readonly $length: number;

  /** Selects one field under another key: `p.$as("buys", (p) => p.swaps(…))`. */
  $as<Alias extends string, Field extends AtLeastOneField>(
    alias: Alias,
    select: Selector<Types, Name, Field>,
  ): SelectionSet<Types, Name, Parts & Record<Alias, Field[keyof Field]>>;

  /** Selects fields of one type only, and `__typename` to narrow the result by. */
  $on<
    Type extends Overlapping<Types, Name> & string,
    Added extends AtLeastOneField,
    On extends Overlapping<Types, Type> = Type,
  >(
    type: Type,
    select: Selector<Types, NoInfer<Type>, Added, On>,
  ): SelectionSet<
    Types,
    Name,
    Parts & Narrowed<PossibleTypes<Types, Type>, Adapted<Types, Type, On, Added>>
  >;

  /** Selects fields only when the condition holds. They are optional in the result. */
  $if<Added extends AtLeastOneField, On extends Overlapping<Types, Name> = Name>(
    condition: Input<boolean>,
    select: Selector<Types, Name, Added, On>,
  ): SelectionSet<Types, Name, Parts & Conditional<Adapted<Types, Name, On, Added>>>;

  /** Selects all that another selection set does. */
  $use<Added extends AtLeastOneField, On extends Overlapping<Types, Name> = Name>(
    select: Selector<Types, Name, Added, On>,
  ): SelectionSet<Types, Name, Parts & Adapted<Types, Name, On, Added>>;

  /** Adds synthetic fields, each under its key: `s.$with({ price })`. */
  $with<Added extends Record<string, SyntheticField<unknown, Types, Overlapping<Types, Name>>>>(
    fields: Added,
  ): SelectionSet<Types, Name, Parts & Synthetics<Types, Name, Added>>;
}

// Mapping over the entity's own keys carries each description and `@deprecated` to the builder.
type Fields<in out Types, in out Name, in out Entity, in out Calls, out Parts> = {
  readonly [Key in keyof Entity]: Key extends keyof Calls
    ? Callable<Types, Name, Entity, Key, Calls[Key], Parts>
    : SelectionSet<Types, Name, Parts & Pick<Entity, Key>>;
};

type Callable<Types, Name, Entity, Key extends keyof Entity, Field, Parts> = Field extends {
  readonly target: infer Target;
  readonly arguments: infer Arguments;
}
  ? Target extends null
    ? Leaf<Arguments, SelectionSet<Types, Name, Parts & Pick<Entity, Key>>>
    : IsOptional<Arguments> extends true
      ? Reference<
          `Call ${Key & string} with a selection, as in ${Key & string}((x) => x.id)`,
          Types,
          Name,
          Key,
          Parts
        >
      : Lookup<`Call ${Key & string} with its arguments and a selection`, Types, Name, Key, Parts>
  : never;

type Leaf<Arguments, Next> =
  IsOptional<Arguments> extends true
    ? Next & ((args?: Arguments) => Next)
    : (args: Arguments) => Next;

/* eslint-disable @typescript-eslint/no-unused-vars, @typescript-eslint/no-empty-object-type --
   These two only give a name to what an error shows: few type arguments, and `Advice` first. */

/** A field that needs a selection. */
interface Reference<
  in out Advice,
  in out Types,
  in out Name,
  in out Key,
  out Parts,
> extends OptionalArguments<
  Types,
  Name,
  EntityOf<Types, Name>,
  Key & keyof EntityOf<Types, Name>,
  CallPart<Types, Name, Key, "target">,
  Exact<CallPart<Types, Name, Key, "arguments">>,
  Parts
> {}

/** A field that needs arguments and a selection. */
interface Lookup<
  in out Advice,
  in out Types,
  in out Name,
  in out Key,
  out Parts,
> extends RequiredArguments<
  Types,
  Name,
  EntityOf<Types, Name>,
  Key & keyof EntityOf<Types, Name>,
  CallPart<Types, Name, Key, "target">,
  CallPart<Types, Name, Key, "arguments">,
  Parts
> {}

/* eslint-enable @typescript-eslint/no-unused-vars, @typescript-eslint/no-empty-object-type */

type CallPart<Types, Name, Key, Part, Calls = CallsOf<Types, Name>> = Key extends keyof Calls
  ? Calls[Key][Part & keyof Calls[Key]]
  : never;

// An error would take an index signature for what a wrong selection set was meant to match.
type Exact<Arguments> = string extends keyof Arguments ? { readonly [none]?: never } : Arguments;

interface RequiredArguments<Types, Name, Entity, Key extends keyof Entity, Target, Args, Parts> {
  <Inner extends AtLeastOneField, On extends Overlapping<Types, Target> = Target>(
    args: Args,
    select: Selector<Types, Target, Inner, On>,
  ): SelectionSet<Types, Name, Parts & Link<Types, Entity, Key, Target, On, Inner>>;
}

// One signature takes both forms, since an editor shows no description for a field with overloads.
interface OptionalArguments<Types, Name, Entity, Key extends keyof Entity, Target, Args, Parts> {
  <
    Inner extends AtLeastOneField,
    On extends Overlapping<Types, Target> = Target,
    First = AnySelector,
  >(
    // `First` tells arguments from a selection, and so whether a second parameter is required.
    argsOrSelect: Args | Selector<Types, Target, Inner, On> | Inferred<First>,
    ...rest: First extends AnySelector
      ? [select?: Selector<Types, Target, Inner, On>]
      : [select: Selector<Types, Target, Inner, On>]
  ): SelectionSet<Types, Name, Parts & Link<Types, Entity, Key, Target, On, Inner>>;
}

type AnySelector = ((select: never) => unknown) | { readonly [selected]: unknown };

/** Infers `Type` from an argument, and admits no value. */
type Inferred<Type> = Type extends unknown ? never : Type;

type Link<Types, Entity, Key extends keyof Entity, Target, On, Inner> = Key extends unknown
  ? Picked<
      Entity,
      Key,
      Nested<Entity[Key], PossibleTypes<Types, Target>, Adapted<Types, Target, On, Inner>>
    >
  : never;

type Scalars<Types, Name, Keys = ScalarFields<Types, Name>> = [Keys] extends [never]
  ? unknown
  : Pick<EntityOf<Types, Name>, Keys & keyof EntityOf<Types, Name>>;

// Inferring one parameter from a union of functions intersects their parts.
type Synthetics<Types, Name, Added> = {
  [Key in keyof Added]: Added[Key] extends SyntheticField<infer Value, unknown, infer On>
    ? (part: Adapted<Types, Name, On, Record<Key, Value>>) => void
    : never;
}[keyof Added] extends (part: infer Parts) => void
  ? Parts
  : never;
