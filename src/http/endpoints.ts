import type { ServerLimits } from "../pagination/strategy.js";
import type { GraphQLRequest } from "../query/print.js";
import { isPassing } from "../errors/diagnose.js";
import { RequestError } from "../errors/errors.js";
import { isHttpUrl, post, type Exchange } from "./post.js";
import { Limiter, sleep, type Rate } from "./limiter.js";
import type { EndpointOptions } from "./options.js";
import { checkCounts } from "../execution/options.js";
import { countRetries, LONGEST_PAUSE, retryAfter, type Patience } from "./retries.js";

/** The sender's side of one request. */
export interface Errand extends Patience {
  readonly signal: AbortSignal;
  /** A mutation may have taken effect, so it is never sent twice. */
  readonly once: boolean;
  /** Runs before each attempt. */
  attempt(): void;
  /** Takes a response, or throws a `RequestError` to reject it. */
  accept(exchange: Exchange, elapsed: number): void;
  /** Gives `true` if the sender has found another way, and this request can be dropped. */
  recover(error: RequestError, elapsed: number): boolean;
}

/** A client's way to its endpoints. It retries, fails over, and keeps within the client's limits. */
export class Endpoints {
  readonly limiter: Limiter;
  readonly limits: ServerLimits = {};
  readonly #options: EndpointOptions;
  readonly #urls: readonly string[];
  /** The index of the URL that is tried first. */
  #current = 0;
  /** Whether any request has had a GraphQL response. */
  #answered = false;

  constructor(options: EndpointOptions) {
    const { url, apiKey, concurrency = 6, rateLimit } = options;
    const rate = typeof rateLimit === "number" ? perSecond(rateLimit) : rateLimit;
    checkCounts(
      { ...options, ...rate },
      { retries: 0, retryDelay: 0, concurrency: 1, timeout: 1, requests: 1, interval: 1 },
    );
    if (!url)
      throw new TypeError("The option url is missing. If it is a variable, check that it is set.");
    const urls = [url].flat().map(String);
    if (!urls.length || !urls.every((it) => isHttpUrl(it) || it.startsWith("/"))) {
      throw new TypeError(
        "The option url must start with http:// or https://, and have no password.",
      );
    }
    if (/[^!-~]/.test(apiKey?.trim() ?? "")) {
      throw new TypeError("The API key has a stray character.");
    }
    this.#urls = urls;
    this.#options = options;
    this.limiter = new Limiter(concurrency, rate);
  }

  /** Sends a request until it is accepted or recovered, or throws why it was not. */
  async send(request: GraphQLRequest, errand: Errand): Promise<void> {
    const retries = countRetries(this.#options, errand);
    let started = 0;
    const timed: Errand = {
      ...errand,
      attempt() {
        errand.attempt();
        started = performance.now();
      },
    };
    for (let error; (error = await this.#tryEach(request, timed));) {
      const elapsed = performance.now() - started;
      if (errand.once || this.#isMisconfigured(error)) throw error;
      if (retries.isLasting(error, elapsed) && errand.recover(error, elapsed)) return;
      await sleep(retries.delayAfter(error), errand.signal);
    }
  }

  /** Whether an error that could pass, or be recovered from, more likely shows a wrong URL. */
  #isMisconfigured({ code, message }: RequestError): boolean {
    if (code === "deployment-changed") return this.#urls.length > 1;
    return !this.#answered && message.includes("an HTML page");
  }

  /** Tries each URL once, from the current one on. If all fail, gives the error that says most. */
  async #tryEach(request: GraphQLRequest, errand: Errand): Promise<RequestError | undefined> {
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
        // These are about the request, so another endpoint would say the same.
        if (errand.once || /^(bad-query|limit|reorg)$/.test(error.code)) return error;
        errors.push(error);
      }
    }
    // An endpoint that may still answer outweighs those that cannot.
    return (
      errors.find(({ code }) => isPassing(code)) ??
      errors.find(({ code }) => code === "deployment-changed") ??
      errors[0]
    );
  }

  async #attempt(index: number, request: GraphQLRequest, errand: Errand): Promise<void> {
    errand.attempt();
    const started = performance.now();
    try {
      const exchange = await post(this.#urls[index]!, request, this.#options, errand.signal);
      this.#answered = true;
      errand.accept(exchange, performance.now() - started);
    } catch (error) {
      // Before the slot is given up, so that the next request waits too.
      if ((error as RequestError).code === "rate-limited") {
        const pause = retryAfter(error as RequestError);
        this.limiter.slowDown();
        this.limiter.pause(this.#urls.length > 1 || pause > LONGEST_PAUSE ? 0 : pause);
      }
      throw error;
    }
  }
}

/** Half a request a second is one request in two seconds. */
function perSecond(rate: number): Rate {
  const requests = Math.ceil(rate);
  return { requests, interval: Math.round((1000 * requests) / rate) };
}
