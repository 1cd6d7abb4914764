import { RequestError } from "../errors/errors.js";

/** Counts the requests of one call, and holds them to `maxRequests`. */
export class RequestBudget {
  /** The requests that have left. */
  sent = 0;
  /** Those, and the ones that wait for their turn. */
  #reserved = 0;
  readonly #most: number;

  constructor(most = Infinity) {
    this.#most = most;
  }

  /** Whether there may be no further request. */
  get isSpent(): boolean {
    return this.#reserved >= this.#most;
  }

  /** Sets one request aside, or throws `budget`. `cause` is the failure that calls for it, if any. */
  reserve(cause?: RequestError): void {
    if (this.isSpent) {
      const after = cause ? `, after the error ${cause.code}` : "";
      const message = `The call needs more requests than maxRequests allows (${this.#most})${after}`;
      throw new RequestError("budget", message, cause && { cause });
    }
    this.#reserved++;
  }
}
