import type { Entity } from "../entity.js";
import type {
  Adapted,
  AtLeastOneField,
  SelectionSet,
  Selector,
  SyntheticField,
} from "./selection-set.js";
import type { Shape } from "./shape.js";
import type { Overlapping, PossibleTypes } from "./table.js";

/** For generated files: the type of `Pool.select`. */
export interface Select<Types, Name> {
  /** Makes a selection set that any query can reuse: `Token.select((t) => t.symbol.decimals)`. */
  <Parts extends AtLeastOneField, On extends Overlapping<Types, Name> = Name>(
    select: Selector<Types, Name, Parts, On>,
  ): SelectionSet<Types, Name, Adapted<Types, Name, On, Parts>>;
}

/** For generated files: the type of `Pool.synthetic`. */
export interface Synthesize<Types, Name> {
  /** Defines a field that the client computes from a selection. Add it to a query with `$with`. */
  <Parts extends AtLeastOneField, Value, On extends Overlapping<Types, Name> = Name>(
    select: Selector<Types, Name, Parts, On>,
    compute: (source: Source<Types, Name, On, Parts, false>) => Value,
  ): SyntheticField<Value, Types, Name>;

  /** Defines a computed field whose `default` stands in when an input is null or `compute` throws. */
  <Parts extends AtLeastOneField, Value, Default, On extends Overlapping<Types, Name> = Name>(
    select: Selector<Types, Name, Parts, On>,
    compute: (source: Source<Types, Name, On, Parts, true>) => Value,
    options: { readonly default: Default },
  ): SyntheticField<Value | Default, Types, Name>;
}

type Source<Types, Name, On, Parts, Complete> = Shape<
  Adapted<Types, Name, On, Parts>,
  PossibleTypes<Types, Name>,
  Complete
>;

/** For generated files: lets `instanceof` narrow a result without adding unselected fields to it. */
export type HasInstance<Possible> = <Value>(value: Value) => value is Instance<Value, Possible>;

type Instance<Value, Possible> = Value extends { __typename: infer Actual }
  ? [Actual] extends [Possible]
    ? Value
    : [Actual & Possible] extends [never]
      ? never
      : Value & { __typename: Possible }
  : Value & Entity & object;

/** The value of an interface or union. */
export interface AbstractType<Types, Name> {
  readonly select: Select<Types, Name>;
  readonly synthetic: Synthesize<Types, Name>;
  readonly [Symbol.hasInstance]: HasInstance<PossibleTypes<Types, Name>>;
}
