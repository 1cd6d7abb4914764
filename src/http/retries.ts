import { isPassing } from "../errors/diagnose.js";
import { HTTPError, RequestError } from "../errors/errors.js";
import type { EndpointOptions } from "./options.js";
import type { SharedOptions } from "../execution/options.js";

/** The longest backoff, and the longest `Retry-After` that is waited out, in milliseconds. */
const LONGEST_BACKOFF = 10_000;
export const LONGEST_PAUSE = 300_000;

/** A timeout that came later than this many milliseconds shows that the server was at work. */
const SLOW_TIMEOUT = 1000;

/** How long a query waits for its subgraph to reach a block. */
export type Patience = Pick<SharedOptions, "atLeast" | "atLeastTimeout">;

/** Decides for one request whether to send it again, and when. */
export interface Retries {
  /** Whether sending the same request again is no use. Call it once for each failure. */
  isLasting(error: RequestError, elapsed: number): boolean;
  /** The milliseconds to wait before the next attempt. Throws when there is to be none. */
  delayAfter(error: RequestError): number;
}

/** Starts counting the attempts at one request. */
export function countRetries(
  { retries = 5, retryDelay = 300 }: EndpointOptions,
  { atLeast, atLeastTimeout = 60_000 }: Patience,
): Retries {
  const deadline = performance.now() + atLeastTimeout;
  let [rounds, retried, timeouts] = [0, 0, 0];
  return {
    // A request that took long to time out is too large. One that timed out at once more likely met
    // an outage, so it gets three attempts. Either is divided while a retry is left to do that with.
    isLasting({ code }, elapsed) {
      if (code !== "timeout") return !isPassing(code);
      return retries > 0 && ++timeouts >= Math.min(retries, elapsed > SLOW_TIMEOUT ? 1 : 3);
    },

    delayAfter(error) {
      const backoff = Math.min(retryDelay * 2 ** rounds++, LONGEST_BACKOFF);
      const wait = backoff * (0.5 + Math.random() / 2);
      if (error.code === "not-indexed" && atLeast !== undefined) {
        const left = deadline - performance.now();
        if (left < 0) throw lagError(Number(atLeast), atLeastTimeout, error);
        return Math.min(wait, 1000, left);
      }
      const asked = retryAfter(error);
      if (!isPassing(error.code) || asked > LONGEST_PAUSE || retried++ >= retries) throw error;
      return Math.max(wait, asked);
    },
  };
}

/** The milliseconds that `Retry-After` asks for, as seconds or as a date. */
export function retryAfter(error: RequestError): number {
  const value = error instanceof HTTPError ? (error.response.headers["retry-after"] ?? "") : "";
  return Math.max(+value * 1000 || Date.parse(value) - Date.now() || 0, 0);
}

function lagError(wanted: number, waited: number, cause: RequestError): RequestError {
  const head = /(?:up to block number|latest:) (\d+)/.exec(cause.message)?.[1];
  const lag = head ? `is at block ${head}, ${wanted - +head} behind` : "has not reached";
  return new RequestError("not-indexed", `After ${waited} ms the subgraph ${lag} block ${wanted}`, {
    cause,
  });
}
