import type { OrderKey } from "../selection/types/inputs.js";
import type { SyntheticField } from "../selection/types/selection-set.js";
import type { Wrapped } from "../selection/types/shape.js";
import type {
  CallsOf,
  EntityOf,
  IsOptional,
  Overlapping,
  PossibleTypes,
  ScalarFields,
} from "../selection/types/table.js";

declare const traced: unique symbol;

/** What the types know of a path. */
export interface Trace {
  /** The generated file's `$Types`, and the type at which the path starts. */
  readonly types: unknown;
  readonly root: unknown;
  /** The names of its fields. */
  readonly steps: readonly string[];
  /** Its values in a result, inside the lists and nulls on the way. */
  readonly values: unknown;
  /** The value at its end. */
  readonly leaf: unknown;
  /** `null` if a row of a table may have nothing at its end, and otherwise `never`. */
  readonly gap: unknown;
  /** The type at its end, or `null` for a leaf. */
  readonly target: unknown;
}

/** A path of fields, such as `paths.Query.swaps.pool.id`. */
export interface FieldPath<out Of extends Trace = Trace> extends OrderKey<Join<Of["steps"], "__">> {
  readonly [traced]: Of;
}

/** For generated files: the type of `paths`. */
export type Paths<Types, QueryType> = {
  readonly [Name in Exclude<keyof Types, "$brand">]: ObjectPath<
    At<Types, Name, [], EntityOf<Types, Name>, never, never, Name>,
    Name extends QueryType ? true : false
  >;
};

/** Names joined by a separator. */
export type Join<Steps, By extends string> = Steps extends readonly [
  infer First extends string,
  ...infer Rest,
]
  ? Rest extends []
    ? First
    : `${First}${By}${Join<Rest, By>}`
  : string;

/** For declaration files: a {@link Trace}. */
export interface At<Types, Root, Steps extends readonly string[], Values, Leaf, Gap, Target> {
  readonly types: Types;
  readonly root: Root;
  readonly steps: Steps;
  readonly values: Values;
  readonly leaf: Leaf;
  readonly gap: Gap;
  readonly target: Target;
}

/** A path that ends at an object, and so goes on by each of its fields. */
export type ObjectPath<Of extends Trace, IsRoot = false> = ObjectMethods<Of> &
  Onward<Of, EntityOf<Of["types"], Of["target"]>, CallsOf<Of["types"], Of["target"]>, IsRoot>;

interface ObjectMethods<in out Of extends Trace> extends FieldPath<Of> {
  /** Goes on by a path that starts at this one's type: `swaps.$get(paths.Swap.pool.fee)`. */
  $get<Next extends Trace & { types: Of["types"]; root: Overlapping<Of["types"], Of["target"]> }>(
    path: FieldPath<Next>,
  ): PathTo<Joined<Of, Next, Misses<Of, Next["root"]>>>;

  /** Ends in a synthetic field. */
  $get<Value, On extends Overlapping<Of["types"], Of["target"]> = Of["target"]>(
    field: SyntheticField<Value, Of["types"], On>,
  ): FieldPath<Joined<Of, At<never, On, ["value"], Value, Value, never, null>, Misses<Of, On>>>;

  /** Goes on with the fields of one type. Objects of any other give null. */
  $on<Type extends Overlapping<Of["types"], Of["target"]> & string>(
    type: Type,
  ): ObjectPath<Joined<Of, At<never, Type, [], object, never, never, Type>, Misses<Of, Type>>>;
}

type PathTo<Of extends Trace> = Of["target"] extends null ? FieldPath<Of> : ObjectPath<Of>;

/** `null` if an object at the end of the path may not be of the type `On`. */
type Misses<Of extends Trace, On> = [On] extends [never]
  ? never
  : [PossibleTypes<Of["types"], Of["target"]>] extends [PossibleTypes<Of["types"], On>]
    ? never
    : null;

type Joined<Of extends Trace, Next extends Trace, Missed> = At<
  Of["types"],
  Of["root"],
  [...Of["steps"], ...Next["steps"]],
  Wrapped<Of["values"], Next["values"] | Missed>,
  Next["leaf"],
  Of["gap"] | Next["gap"] | Missed,
  Next["target"]
>;

// Mapping over the entity's own keys carries each description and `@deprecated` to the path.
type Onward<in out Of extends Trace, in out Entity, in out Calls, in out IsRoot> = {
  readonly [Key in keyof Entity]: Calls[Key & keyof Calls] extends infer Call
    ? [Call] extends [never]
      ? Step<Of, Key, Entity[Key], null, IsRoot>
      : Call extends { readonly target: infer Target; readonly arguments: infer Arguments }
        ? Callable<Arguments, Step<Of, Key, Entity[Key], Target, IsRoot>>
        : never
    : never;
};

type Callable<Arguments, Next> = string extends keyof Arguments
  ? Next
  : IsOptional<Arguments> extends true
    ? Next & ((args?: Arguments) => Next)
    : (args: Arguments) => Next;

type Step<Of extends Trace, Key, Declared, Target, IsRoot> = PathTo<
  At<
    Of["types"],
    Of["root"],
    [...Of["steps"], Key & string],
    Wrapped<Of["values"], Declared>,
    Declared,
    Of["gap"] | (Target extends null ? never : GapIn<Declared, IsRoot>),
    Target
  >
>;

/** An empty root list gives no rows. Any other leaves its parent's row with null cells. */
type GapIn<Declared, IsRoot> = Declared extends readonly (infer Item)[]
  ? IsRoot extends true
    ? Extract<Item, null>
    : null
  : Extract<Declared, null>;

/** The columns that a path stands for, under a name: one for a leaf, and several for an object. */
export type ColumnsAt<Of extends Trace, Name extends string> = Of["target"] extends null
  ? Record<Name, Of["leaf"] | Of["gap"]>
  : Expanded<Of, Name, EntityOf<Of["types"], Of["target"]>, CallsOf<Of["types"], Of["target"]>>;

type Expanded<Of extends Trace, Name extends string, Entity, Calls> = {
  [Key in ScalarFields<Of["types"], Of["target"]> & keyof Entity & string as `${Name}_${Key}`]:
    Entity[Key] | Of["gap"];
} & {
  [
    Key in keyof Calls & keyof Entity & string as IsReference<Entity[Key], Calls[Key]> extends true
      ? `${Name}_${Key}_id`
      : never
  ]: IdOf<Entity[Key]> | Of["gap"];
};

type IsReference<Declared, Call> = Call extends { readonly arguments: infer Arguments }
  ? [NonNullable<Declared>] extends [{ id: unknown }]
    ? IsOptional<Arguments>
    : false
  : false;

type IdOf<Declared> = Declared extends { id: infer Id } ? Id : null;
