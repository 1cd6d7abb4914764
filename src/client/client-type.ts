import type { OptionsParameter } from "../execution/options.js";
import type { RowOf } from "../results/rows.js";
import type { Query } from "../selection/query.js";
import type { Data } from "../transform/transform.js";
import type { PagesOptions, QueryOptions } from "./options.js";

/** Runs queries on one endpoint. Its limits hold across all of them. */
export interface Client {
  /** Sends GraphQL text as it is, in one request, and gives its data undecoded. */
  execute(
    text: string,
    options?: Pick<QueryOptions, "variables" | "signal" | "onProgress">,
  ): Promise<Data>;
  /** Gives the whole result of a query. */
  execute<Result, Variables>(
    query: Query<Result, Variables>,
    ...options: OptionsParameter<Variables, QueryOptions<NoInfer<Variables>>>
  ): Promise<Result>;
  /** Yields the result in parts of the same shape, in order. Each has a checkpoint in its metadata. */
  pages<Result, Variables>(
    query: Query<Result, Variables>,
    ...options: OptionsParameter<Variables, PagesOptions<NoInfer<Variables>>>
  ): AsyncGenerator<Result, void, undefined>;
  /** Yields the entities of the query's one outermost list, in order, each with its nested lists whole. */
  rows<Result, Variables>(
    query: Query<Result, Variables>,
    ...options: OptionsParameter<Variables, QueryOptions<NoInfer<Variables>>>
  ): AsyncGenerator<RowOf<Result>, void, undefined>;
}
