import type { Delivery } from "../pagination/strategy.js";
import { withVariables } from "../query/tree.js";
import { documentOf, type Query } from "../selection/query.js";
import type { Data } from "../transform/transform.js";
import { throwIfAborted } from "../http/abort.js";
import { checkSendOptions } from "../http/check-options.js";
import { Endpoints } from "../http/endpoints.js";
import { emitTo } from "../http/events.js";
import type { Client } from "./client-type.js";
import { drive } from "./drive.js";
import { Execution } from "../execution/execution.js";
import type { ClientOptions, PagesOptions, QueryOptions } from "./options.js";
import { rawRun } from "./raw.js";
import { rowsIn } from "../results/rows.js";

/** Makes a client. It connects when a query first runs, and needs no closing. */
export function createClient(defaults: ClientOptions): Client {
  const endpoints = new Endpoints(defaults);
  checkSendOptions(defaults);

  async function* run(
    query: Query | string,
    given: QueryOptions = {},
    delivery: Delivery,
  ): AsyncGenerator<object, void, undefined> {
    checkSendOptions(given);
    const emit = emitTo(defaults.onEvent, given.onEvent);
    if (typeof query === "string" && delivery === "result") {
      const once = /(^|\})\s*mutation\b/.test(query.replace(/#.*|,/g, ""));
      const options = { ...given, maxRequests: given.maxRequests ?? defaults.maxRequests };
      return yield* drive(rawRun(query, given.variables), endpoints, options, { once, emit });
    }
    const document = documentOf(query);
    const options = {
      ...defaults,
      ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
      transforms: [...(given.transforms ?? []), ...(defaults.transforms ?? [])],
    };
    const execution = new Execution<object>(document, options, delivery, endpoints.limits);
    const once = document.operation.kind !== "query";
    yield* drive(execution, endpoints, options, { once, emit });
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
