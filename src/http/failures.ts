import { diagnosisOf, isPassing } from "../errors/diagnose.js";
import type { RequestError } from "../errors/errors.js";
import { UNKNOWN } from "../errors/meanings.js";
import { WEB_PAGE } from "../errors/status.js";
import type { Endpoint } from "./endpoint.js";

/** One attempt that failed. */
export interface Failure {
  readonly endpoint: Endpoint;
  readonly error: RequestError;
  /** The milliseconds that it took, and those for which the server asked to be left alone. */
  readonly elapsed: number;
  readonly pause: number;
}

/** Whether an error is about the request, so that another endpoint would say the same. */
export function isFinal(error: RequestError): boolean {
  const diagnosis = diagnosisOf(error);
  return (
    !!diagnosis.refusal ||
    (diagnosis !== UNKNOWN && /^(bad-query|bad-checkpoint|reorg)$/.test(error.code))
  );
}

/** Whether a failure that could pass more likely shows a wrong URL. */
export function isWrongUrl({ endpoint, error }: Failure): boolean {
  return !endpoint.hasAnswered && diagnosisOf(error) === WEB_PAGE;
}

/**
 * Of the failures of one request at every URL, in the order of the URLs, the one to act on. One that
 * may pass is worth a retry, but in the end it never hides what a working server has said.
 */
export function decisive(failures: readonly Failure[], mayRetry: boolean): Failure {
  const verdict = failures.find(
    ({ error: { code } }) => !isPassing(code) && code !== "auth" && code !== "not-found",
  );
  const hopes = failures.filter(
    (it) =>
      isPassing(it.error.code) &&
      !isWrongUrl(it) &&
      // Against the word of the first URL, only a backup that is known to work is waited for.
      (!verdict || (mayRetry && (verdict !== failures[0] || it.endpoint.hasAnswered))),
  );
  const alive = hopes.find(({ error }) => /^(timeout|not-indexed)$/.test(error.code));
  return alive ?? hopes[0] ?? verdict ?? failures[0]!;
}
