import type { NoVariablesGiven, OptionsParameter } from "../execution/options.js";
import type { RowOf } from "../results/rows.js";
import type { Query } from "../selection/query.js";
import type { Data } from "../transform/transform.js";
import type { PagesOptions, QueryOptions } from "./options.js";

/**
 * For a query, this asks for more arguments than any call has. The compiler then passes over the
 * overload in silence, and reports what is wrong with the variables, not that a query is no string.
 * An editor takes its completions from here, as long as the call is wrong.
 */
type TextOptions<Tree, Variables> = [Tree] extends [undefined]
  ? [
      options?: Pick<
        QueryOptions,
        "variables" | "signal" | "onProgress" | "onEvent" | "maxRequests"
      >,
    ]
  : [QueryOptions<NoInfer<Variables>>, never, never];

/** Runs queries on one endpoint. Its limits hold across all of them. */
export interface Client {
  /** Sends GraphQL text as it is, in one request, and gives its data undecoded. */
  execute<Tree = undefined, Variables = never>(
    text: string | (Query<unknown, Variables> & { readonly document: Tree }),
    ...options: TextOptions<Tree, Variables>
  ): Promise<Data>;
  /** Gives the whole result of a query that needs no variables. */
  execute<Result>(query: Query<Result, NoVariablesGiven>): Promise<Result>;
  /** Gives the whole result of a query. */
  execute<Result, Variables>(
    query: Query<Result, Variables>,
    ...options: OptionsParameter<Variables, QueryOptions<NoInfer<Variables>>>
  ): Promise<Result>;
  /** Yields the result in parts of the same shape, in order. Each has a checkpoint in its metadata. */
  pages<Result>(query: Query<Result, NoVariablesGiven>): AsyncGenerator<Result, void, undefined>;
  /** Yields the result in parts of the same shape, in order. Each has a checkpoint in its metadata. */
  pages<Result, Variables>(
    query: Query<Result, Variables>,
    ...options: OptionsParameter<Variables, PagesOptions<NoInfer<Variables>>>
  ): AsyncGenerator<Result, void, undefined>;
  /** Yields the entities of the query's one outermost list, in order, each with its nested lists whole. */
  rows<Result>(
    query: Query<Result, NoVariablesGiven>,
  ): AsyncGenerator<RowOf<Result>, void, undefined>;
  /** Yields the entities of the query's one outermost list, in order, each with its nested lists whole. */
  rows<Result, Variables>(
    query: Query<Result, Variables>,
    ...options: OptionsParameter<Variables, QueryOptions<NoInfer<Variables>>>
  ): AsyncGenerator<RowOf<Result>, void, undefined>;
}
