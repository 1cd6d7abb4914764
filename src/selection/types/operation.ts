import type { Query } from "../query.js";
import type { Vars } from "./inputs.js";
import type { AtLeastOneField, Selected, SelectionSet } from "./selection-set.js";
import type { Shape } from "./shape.js";
import type { NoArguments } from "./table.js";

/** The type of a generated file's `query` and `mutation`. */
export interface OperationBuilder<Types, Root> {
  /** Builds and checks an operation. To declare variables, annotate `vars` with `Vars<{ … }>`. */
  <Parts extends AtLeastOneField, Variables = NoArguments>(
    select: RootSelector<Types, Root, Parts, Variables>,
  ): Query<Shape<Parts, Root>, Variables>;

  /** Builds and checks an operation with a name, which servers show in their logs. */
  <Parts extends AtLeastOneField, Variables = NoArguments>(
    name: string,
    select: RootSelector<Types, Root, Parts, Variables>,
  ): Query<Shape<Parts, Root>, Variables>;
}

type RootSelector<Types, Root, Parts, Variables> =
  | ((root: SelectionSet<Types, Root>, vars: Vars<Variables>) => Selected<Types, Root, Parts>)
  | Selected<Types, Root, Parts>;

/** The type of a query's result: `ResultOf<typeof topPools>`. */
export type ResultOf<Of extends Query> = Of extends Query<infer Result> ? Result : never;

/** The type of a query's variables: `VariablesOf<typeof poolById>`. */
export type VariablesOf<Of extends Query> =
  Of extends Query<unknown, infer Variables> ? Variables : never;
