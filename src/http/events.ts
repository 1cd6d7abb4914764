import type { RequestError } from "../errors/errors.js";
import type { ServerLimits } from "../pagination/strategy.js";
import type { Obstacle } from "./limiter.js";

/** A request is about to be sent. Exactly one `answer` with its `id` follows. */
interface RequestEvent {
  readonly type: "request";
  /** Counts the client's requests, from 1. */
  readonly id: number;
  readonly url: string;
  /** The GraphQL text. */
  readonly query: string;
}

/** A request has ended, well or not. */
interface AnswerEvent {
  readonly type: "answer";
  readonly id: number;
  readonly url: string;
  readonly duration: number;
  /** The HTTP status and the size of the body, if a whole response came. */
  readonly status?: number;
  readonly bytes?: number;
  /** How long the server asks to be left alone, by `Retry-After` or the like. */
  readonly pause?: number;
  /** Why the request failed. */
  readonly error?: RequestError;
  /** Whether the call ended first: by its signal, another request, or an error in the caller's code. */
  readonly aborted?: boolean;
}

/** A request that failed will be sent again after `delay`. */
interface RetryEvent {
  readonly type: "retry";
  /** Counts this request's retries, from 1. */
  readonly attempt: number;
  readonly delay: number;
  readonly error: RequestError;
}

/** A request has waited for its turn. */
interface WaitEvent {
  readonly type: "wait";
  readonly reason: Obstacle;
  readonly duration: number;
}

/** A request that failed at one URL goes to another. */
interface FailoverEvent {
  readonly type: "failover";
  readonly from: string;
  readonly to: string;
  readonly error: RequestError;
}

/** A refusal has shown one of the server's caps, which the client keeps to from now on. */
interface CapEvent {
  readonly type: "cap";
  readonly kind: keyof ServerLimits;
  readonly limit: number;
}

/** What `onEvent` hears. Times are in milliseconds, and nothing in it holds a key. */
export type ClientEvent =
  RequestEvent | AnswerEvent | RetryEvent | WaitEvent | FailoverEvent | CapEvent;

/** Tells each listener once. What only watches must not change the outcome, so its error is logged. */
export function emitTo(
  ...listeners: (((event: ClientEvent) => void) | undefined)[]
): (event: ClientEvent) => void {
  const log = (error: unknown): void => console.warn("typed-subgraph: onEvent threw", error);
  return (event) => {
    for (const listener of new Set(listeners)) {
      if (!listener) continue;
      try {
        // An async listener that rejects would end a Node process.
        Promise.resolve(listener(event)).catch(log);
      } catch (error) {
        log(error);
      }
    }
  };
}
