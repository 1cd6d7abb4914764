import type { Selection } from "../query/tree.js";
import type { Query } from "../selection/query.js";
import type { SyntheticOptions } from "../selection/synthetic.js";
import type { SyntheticField } from "../selection/types/selection-set.js";
import type { Data } from "../transform/transform.js";
import type { _ } from "./selector.js";

type Untyped = typeof _;

/** A selection that has passed a schema's checks. */
export interface CheckedSelection extends Iterable<Selection> {
  readonly $length: number;
}

/** An object type, interface or union of a schema that was loaded at run time. */
export interface RuntimeType {
  readonly name: string;
  select(selection: unknown): CheckedSelection;
  synthetic<Value, Default = never>(
    selection: unknown,
    compute: (source: Untyped) => Value,
    options?: SyntheticOptions<Default>,
  ): SyntheticField<Value | Default>;
  [Symbol.hasInstance](value: unknown): boolean;
}

/** Builds an operation from `_.field(…)`, or from a function as a generated `query` takes. */
export interface RuntimeOperation {
  <Result = Data>(select: (root: Untyped, vars: Untyped) => unknown): Query<Result, Data>;
  <Result = Data>(
    name: string,
    select: (root: Untyped, vars: Untyped) => unknown,
  ): Query<Result, Data>;
}
