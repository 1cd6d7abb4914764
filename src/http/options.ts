import type { ClientEvent } from "./events.js";
import type { HttpOptions } from "./post.js";

/** Where a client sends its requests, and how hard it tries. */
export interface EndpointOptions extends HttpOptions {
  /** The endpoint, or several that serve one deployment: when one fails, the next takes over. */
  readonly url: string | URL | readonly (string | URL)[];
  /** How often a request is sent again after a fault that may pass. Default: 5. */
  readonly retries?: number;
  /** The wait before the first retry, in milliseconds. It doubles each time. Default: 300. */
  readonly retryDelay?: number;
  /** The most requests in flight, over all of the client's queries. Default: 6. */
  readonly concurrency?: number;
  /** The most requests to start in any `interval` of milliseconds. A number is per second. */
  readonly rateLimit?: number | { readonly requests: number; readonly interval: number };
}

/** Options about sending that a client sets for all of its calls, and that a call can set too. */
export interface SendOptions {
  /** The greatest age of the head, in milliseconds. An answer from an older one is the error `stale`. */
  readonly maxLag?: number;
  /** The most requests that one call sends, retries included. One more is the error `budget`. */
  readonly maxRequests?: number;
  /** Hears of each request, answer, retry, wait, failover and learnt cap. A client's and a call's both do. */
  readonly onEvent?: (event: ClientEvent) => void;
}
