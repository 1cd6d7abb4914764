import { diagnosisOf, isPassing } from "../errors/diagnose.js";
import { RequestError } from "../errors/errors.js";
import type { SharedOptions } from "../execution/options.js";
import type { Failure } from "./failures.js";
import type { EndpointOptions } from "./options.js";
import { LONGEST_PAUSE } from "./pause.js";
import { STALLED_HEADERS } from "./post.js";

/** The longest backoff in milliseconds: after a fault, and under a rate limit. */
const LONGEST_BACKOFF = 10_000;
const LONGEST_THROTTLED_BACKOFF = 30_000;

/** A timeout that came later than this many milliseconds shows that the server was at work. */
const SLOW_TIMEOUT = 1000;

/** How long a query waits for its subgraph to reach a block. */
export type Patience = Pick<SharedOptions, "atLeast" | "atLeastTimeout">;

/** Decides for one request whether to send it again, and when. */
export interface Retries {
  /** Whether a retry is left. */
  readonly remain: boolean;
  /** Whether sending the same request again is no use. Call it once for each failure. */
  isLasting(failure: Failure): boolean;
  /** The milliseconds to wait before the next attempt. Throws when there is to be none. */
  delayAfter(failure: Failure): number;
}

/** Starts counting the attempts at one request. `successes` counts those of the whole client. */
export function countRetries(
  { retries = 5, retryDelay = 300 }: EndpointOptions,
  { atLeast, atLeastTimeout = 60_000 }: Patience,
  successes: () => number,
): Retries {
  const started = performance.now();
  let [rounds, retried, timeouts, served] = [0, 0, 0, successes()];
  return {
    get remain() {
      return retried < retries;
    },

    // A request that took long to time out is too large. One that timed out at once more likely met
    // an outage, so it gets three attempts. Either is divided while a retry is left to do that with.
    isLasting({ error, elapsed }) {
      if (error.code !== "timeout") return !isPassing(error.code);
      if (diagnosisOf(error) === STALLED_HEADERS) return false;
      return retries > 0 && ++timeouts >= Math.min(retries, elapsed > SLOW_TIMEOUT ? 1 : 3);
    },

    delayAfter({ error, pause }) {
      const waited = performance.now() - started;
      const isThrottled = error.code === "rate-limited";
      // While the server lets others through, this request is in a queue and not failing.
      if (isThrottled && successes() > served && waited < LONGEST_PAUSE) retried = 0;
      served = successes();
      const backoff = Math.min(retryDelay * 2 ** rounds++, LONGEST_BACKOFF);
      const wait = backoff * (0.5 + Math.random() / 2);
      if (error.code === "not-indexed" && atLeast !== undefined) {
        if (waited > atLeastTimeout) throw lagError(Number(atLeast), atLeastTimeout, error);
        return Math.min(wait, 1000, atLeastTimeout - waited);
      }
      if (!isPassing(error.code) || pause > LONGEST_PAUSE || retried++ >= retries) throw error;
      if (pause || !isThrottled) return Math.max(wait, pause);
      // With no word on how long, the default retries have to outlast a window of a minute.
      return (
        Math.min(retryDelay * 3 ** rounds, LONGEST_THROTTLED_BACKOFF) * (1 + Math.random() / 4)
      );
    },
  };
}

function lagError(wanted: number, waited: number, cause: RequestError): RequestError {
  const { head } = diagnosisOf(cause);
  const lag = head ? `is at block ${head}, ${wanted - head} behind` : "has not reached";
  return new RequestError("not-indexed", `After ${waited} ms the subgraph ${lag} block ${wanted}`, {
    cause,
  });
}
