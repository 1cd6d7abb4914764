import type { ServerLimits } from "../pagination/strategy.js";
import type { GraphQLRequest } from "../query/print.js";
import { isPassing } from "./diagnose.js";
import { HTTPError, RequestError } from "./errors.js";
import { post, type Exchange } from "./http.js";
import { Limiter, sleep } from "./limiter.js";
import { checkCounts, type ClientOptions, type SharedOptions } from "./options.js";

/** The longest backoff, and the longest `Retry-After` that is waited out, in milliseconds. */
const LONGEST_BACKOFF = 10_000;
const LONGEST_PAUSE = 300_000;

/** The sender's side of one request. */
export interface Errand extends Pick<SharedOptions, "atLeast" | "atLeastTimeout"> {
  readonly signal: AbortSignal;
  /** A mutation may have taken effect, so it is never sent twice. */
  readonly once: boolean;
  /** Runs before each attempt. */
  attempt(): void;
  /** Takes a response, or throws a `RequestError` to reject it. */
  accept(exchange: Exchange): void;
  /** Gives `true` if the sender has found another way, and this request can be dropped. */
  recover(error: RequestError): boolean;
}

/** A client's way to its endpoints. It retries, fails over, and keeps within the client's limits. */
export class Connection {
  readonly limiter: Limiter;
  readonly limits: ServerLimits = {};
  readonly #options: ClientOptions;
  readonly #urls: readonly string[];
  /** The index of the URL that is tried first. */
  #current = 0;

  constructor(options: ClientOptions) {
    const { url, apiKey, concurrency = 6, rateLimit } = options;
    const rate =
      typeof rateLimit !== "number"
        ? rateLimit
        : {
            requests: Math.ceil(rateLimit),
            interval: Math.round((1000 * Math.ceil(rateLimit)) / rateLimit),
          };
    checkCounts(
      { ...options, ...rate },
      { retries: 0, retryDelay: 0, concurrency: 1, timeout: 1, requests: 1, interval: 1 },
    );
    this.#urls = [url].flat().map(String);
    if (
      !this.#urls.length ||
      !this.#urls.every((it) => /^(https?:\/\/[^/@]+(\/|\?|$)|\/)/i.test(it))
    ) {
      throw new TypeError(
        "The option url must start with http:// or https://, and have no password.",
      );
    }
    if (/[^!-~]/.test(apiKey?.trim() ?? ""))
      throw new TypeError("The API key has a stray character.");
    this.#options = options;
    this.limiter = new Limiter(concurrency, rate);
  }

  /** Sends a request until it is accepted or recovered, or throws why it was not. */
  async send(request: GraphQLRequest, errand: Errand): Promise<void> {
    const { retries = 5, retryDelay = 300 } = this.#options;
    const { signal, atLeast, atLeastTimeout = 60_000 } = errand;
    const deadline = performance.now() + atLeastTimeout;
    for (let round = 0, retried = 0, timeouts = 0; ; round++) {
      const errors = await this.#tryEach(request, errand);
      if (!errors) return;
      // An endpoint that may still answer outweighs those that cannot.
      const error = errors.find(({ code }) => isPassing(code)) ?? errors[0]!;
      const { code, message } = error;
      if (errand.once) throw error;

      // Among several URLs, another deployment is a wrong URL, and no reason to start afresh.
      const misconfigured = code === "deployment-changed" && this.#urls.length > 1;
      const lasting =
        !isPassing(code) || (code === "timeout" && ++timeouts > Math.min(retries - 1, 1));
      if (lasting && retries + +(code !== "timeout") && !misconfigured && errand.recover(error))
        return;

      let wait = Math.min(retryDelay * 2 ** round, LONGEST_BACKOFF) * (0.5 + Math.random() / 2);
      if (code === "not-indexed" && atLeast !== undefined) {
        wait = Math.min(wait, 1000, deadline - performance.now());
        if (wait < 0) throw lagError(Number(atLeast), atLeastTimeout, error);
      } else {
        const asked = retryAfter(error);
        // An HTML page at a first attempt is a wrong URL far more often than a passing fault.
        const wrongUrl = message.includes("an HTML page") && !this.#answered;
        if (!isPassing(code) || wrongUrl || asked > LONGEST_PAUSE || retried++ >= retries)
          throw error;
        wait = Math.max(wait, asked);
      }
      await sleep(wait, signal);
    }
  }

  /** Whether any request has had a GraphQL response. */
  #answered = false;

  /** Tries each URL once, from the current one on. Gives their errors, or nothing on success. */
  async #tryEach(request: GraphQLRequest, errand: Errand): Promise<RequestError[] | undefined> {
    const errors: RequestError[] = [];
    const first = this.#current;
    for (let step = 0; step < this.#urls.length; step++) {
      const index = (first + step) % this.#urls.length;
      try {
        await this.limiter.run(() => this.#attempt(index, request, errand), errand.signal);
        this.#current = index;
        return undefined;
      } catch (error) {
        if (!(error instanceof RequestError)) throw error;
        errors.push(error);
        // These are about the request, so another endpoint would say the same.
        if (errand.once || /^(bad-query|limit|reorg)$/.test(error.code)) return [error];
      }
    }
    return errors;
  }

  async #attempt(index: number, request: GraphQLRequest, errand: Errand): Promise<void> {
    errand.attempt();
    try {
      const exchange = await post(this.#urls[index]!, request, this.#options, errand.signal);
      this.#answered = true;
      errand.accept(exchange);
    } catch (error) {
      // Before the slot is given up, so that the next request waits too.
      if ((error as RequestError).code === "rate-limited") {
        const pause = retryAfter(error as RequestError);
        this.limiter.slowDown(this.#urls.length > 1 || pause > LONGEST_PAUSE ? 0 : pause);
      }
      throw error;
    }
  }
}

/** The milliseconds that `Retry-After` asks for, as seconds or as a date. */
function retryAfter(error: RequestError): number {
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
