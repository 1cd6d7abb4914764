import type { ExecutionOptions, SharedOptions } from "../execution/options.js";
import type { EndpointOptions, SendOptions } from "../http/options.js";

/** What a query has cost so far. */
export interface Progress {
  /** The list rows that have arrived, at every depth. */
  readonly rows: number;
  readonly requests: number;
  /** The size of the responses, after any decompression. */
  readonly bytes: number;
}

/** Options of `execute`, `pages` and `rows`. */
export interface QueryOptions<Variables = Record<string, unknown>>
  extends ExecutionOptions<Variables>, SendOptions {
  /** Stops the query and its requests. The call then throws the signal's reason. */
  readonly signal?: AbortSignal;
  /** Runs after each response. */
  readonly onProgress?: (progress: Progress) => void;
}

/** Options of `pages`. */
export interface PagesOptions<Variables = Record<string, unknown>> extends QueryOptions<Variables> {
  /** Holds each row back until its nested lists are whole, so that no row repeats. */
  readonly wholeRows?: boolean;
}

/** Options of `createClient`. */
export interface ClientOptions extends SharedOptions, SendOptions, EndpointOptions {}
