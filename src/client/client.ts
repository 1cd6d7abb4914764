import type { Delivery } from "../pagination/strategy.js";
import { withVariables } from "../query/tree.js";
import { documentOf, type Query } from "../selection/query.js";
import type { Data } from "../transform/transform.js";
import { Connection } from "./connection.js";
import { drive } from "./drive.js";
import { Execution } from "./execution.js";
import type { ClientOptions, OptionsParameter, PagesOptions, QueryOptions } from "./options.js";
import { rawRun } from "./raw.js";
import { rowsIn, type RowOf } from "./rows.js";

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

/** Makes a client. It connects when a query first runs, and needs no closing. */
export function createClient(defaults: ClientOptions): Client {
  const connection = new Connection(defaults);

  async function* run(
    query: Query | string,
    given: QueryOptions = {},
    delivery: Delivery,
  ): AsyncGenerator<object, void, undefined> {
    if (typeof query === "string" && delivery === "result") {
      const once = /(^|\})\s*mutation\b/.test(query.replace(/#.*|,/g, ""));
      return yield* drive(rawRun(query, given.variables), connection, given, once);
    }
    const document = documentOf(query);
    const options = {
      ...defaults,
      ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
      transforms: [...(given.transforms ?? []), ...(defaults.transforms ?? [])],
    };
    const execution = new Execution<object>(document, options, delivery, connection.limits);
    yield* drive(execution, connection, options, document.operation.kind !== "query");
  }

  return {
    async execute(query: Query | string, options?: QueryOptions) {
      for await (const result of run(query, options, "result")) return result;
    },
    pages: (query: Query, options?: PagesOptions) =>
      run(query, options, options?.wholeRows ? "rows" : "pages"),
    async *rows(query: Query, options?: QueryOptions) {
      const extract = rowsIn(withVariables(documentOf(query), options?.variables));
      for await (const page of run(query, options, "rows")) {
        for (const row of extract(page as Data)) {
          options?.signal?.throwIfAborted();
          yield row;
        }
      }
    },
  } as Client;
}
