import type { Delivery } from "../pagination/strategy.js";
import { withVariables } from "../query/tree.js";
import { documentOf, type Query } from "../selection/query.js";
import type { Data } from "../transform/transform.js";
import { throwIfAborted } from "../http/abort.js";
import { Endpoints } from "../http/endpoints.js";
import type { Client } from "./client-type.js";
import { drive } from "./drive.js";
import { Execution } from "../execution/execution.js";
import type { ClientOptions, PagesOptions, QueryOptions } from "./options.js";
import { rawRun } from "./raw.js";
import { rowsIn } from "../results/rows.js";

/** Makes a client. It connects when a query first runs, and needs no closing. */
export function createClient(defaults: ClientOptions): Client {
  const endpoints = new Endpoints(defaults);

  async function* run(
    query: Query | string,
    given: QueryOptions = {},
    delivery: Delivery,
  ): AsyncGenerator<object, void, undefined> {
    if (typeof query === "string" && delivery === "result") {
      const once = /(^|\})\s*mutation\b/.test(query.replace(/#.*|,/g, ""));
      return yield* drive(rawRun(query, given.variables), endpoints, given, once);
    }
    const document = documentOf(query);
    const options = {
      ...defaults,
      ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
      transforms: [...(given.transforms ?? []), ...(defaults.transforms ?? [])],
    };
    const execution = new Execution<object>(document, options, delivery, endpoints.limits);
    yield* drive(execution, endpoints, options, document.operation.kind !== "query");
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
          throwIfAborted(options?.signal);
          yield row;
        }
      }
    },
  } as Client;
}
