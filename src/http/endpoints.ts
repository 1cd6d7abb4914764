import type { ServerLimits } from "../pagination/strategy.js";
import type { GraphQLRequest } from "../query/print.js";
import { refusalOf, type GraphQLResponse } from "../errors/diagnose.js";
import { RequestError } from "../errors/errors.js";
import type { Arrival, Head } from "../execution/arrival.js";
import type { RequestBudget } from "./budget.js";
import { checkEndpointOptions } from "./check-options.js";
import { Endpoint } from "./endpoint.js";
import type { ClientEvent } from "./events.js";
import type { Exchange } from "./exchange.js";
import { decisive, isFinal, isWrongUrl, type Failure } from "./failures.js";
import { checkLag, newer } from "./heads.js";
import { Limiter, sleep } from "./limiter.js";
import type { EndpointOptions, SendOptions } from "./options.js";
import { LONGEST_PAUSE } from "./pause.js";
import { post } from "./post.js";
import { createRedactor } from "./redact.js";
import { countRetries, type Patience } from "./retries.js";

/** The sender's side of one request. */
export interface Errand extends Patience, Pick<SendOptions, "maxLag"> {
  readonly request: GraphQLRequest;
  readonly signal: AbortSignal;
  /** A mutation may have taken effect, so it is never sent twice. */
  readonly once: boolean;
  readonly budget: RequestBudget;
  emit(event: ClientEvent): void;
  /** Takes a response, or throws a `RequestError` to reject it. */
  accept(body: GraphQLResponse, arrival: Arrival, exchange: Exchange): void;
  /** Gives `true` if the sender has found another way, and this request can be dropped. */
  recover(error: RequestError, elapsed: number): boolean;
  /** Hears that the response is from an older block than an earlier one was. */
  warnOfOlderBlock(message: string): void;
}

/** A good answer from an older block than the client has seen. It is used if no URL has a better one. */
interface Fallback {
  readonly block: number;
  use(): void;
}

/** A client's way to its endpoints. It retries, fails over, and keeps within the client's limits. */
export class Endpoints {
  readonly limiter: Limiter;
  readonly limits: ServerLimits = {};
  readonly #options: EndpointOptions;
  readonly #endpoints: readonly Endpoint[];
  /** The newest head that a call has read. */
  #head: Head | undefined;
  #requests = 0;
  #successes = 0;

  constructor(options: EndpointOptions) {
    const { urls, rate } = checkEndpointOptions(options);
    this.#endpoints = urls.map(
      (url) => new Endpoint(url, createRedactor([url], options.apiKey)(url)),
    );
    this.#options = options;
    this.limiter = new Limiter(options.concurrency ?? 6, rate);
  }

  /** Sends a request until it is accepted or recovered, or throws why it was not. */
  async send(errand: Errand): Promise<void> {
    const retries = countRetries(this.#options, errand, () => this.#successes);
    errand.budget.reserve();
    for (let attempt = 1; ; attempt++) {
      const failures = await this.#tryEach(errand);
      if (!failures.length) return;
      const failure = decisive(failures, retries.remain);
      const { error } = failure;
      // Several URLs that disagree on the deployment are a mistake, and no redeployment.
      const disagree = error.code === "deployment-changed" && this.#endpoints.length > 1;
      if (errand.once || disagree || isWrongUrl(failure)) throw error;
      if (retries.isLasting(failure) && this.#recover(errand, failure)) return;
      const delay = retries.delayAfter(failure);
      errand.budget.reserve(error);
      errand.emit({ type: "retry", attempt, delay, error });
      await sleep(delay, errand.signal);
    }
  }

  /** Lets the sender work round a failure, and tells of a cap that it learns by that. */
  #recover(errand: Errand, { error, elapsed }: Failure): boolean {
    const kind = refusalOf(error)?.kind as keyof ServerLimits;
    const known = this.limits[kind] ?? Infinity;
    const recovered = errand.recover(error, elapsed);
    const limit = this.limits[kind]!;
    if (limit < known) errand.emit({ type: "cap", kind, limit });
    return recovered;
  }

  /** Tries each URL once, those that rest last. Gives the failures in the URLs' order, or none. */
  async #tryEach(errand: Errand): Promise<Failure[]> {
    const all = this.#endpoints;
    const failures: Failure[] = [];
    const fallbacks: Fallback[] = [];
    for (const endpoint of [...all].sort((a, b) => +a.isResting - +b.isResting)) {
      const last = failures[failures.length - 1];
      if (last) {
        if (fallbacks.length && errand.budget.isSpent) break;
        const { error } = last;
        errand.budget.reserve(error);
        errand.emit({ type: "failover", from: last.endpoint.shown, to: endpoint.shown, error });
      }
      const queued = performance.now();
      const failure = await this.limiter.run((reason) => {
        if (reason) errand.emit({ type: "wait", reason, duration: performance.now() - queued });
        return this.#attempt(endpoint, errand, fallbacks);
      }, errand.signal);
      if (!failure) return [];
      if (errand.once || isFinal(failure.error)) return [failure];
      endpoint.failed(failure.elapsed);
      failures.push(failure);
    }
    const [fallback] = fallbacks.sort((a, b) => b.block - a.block);
    fallback?.use();
    if (fallback) return [];
    return failures.sort((a, b) => all.indexOf(a.endpoint) - all.indexOf(b.endpoint));
  }

  /** Sends a request to one URL, once, and hands the answer over. */
  async #attempt(
    endpoint: Endpoint,
    errand: Errand,
    fallbacks: Fallback[],
  ): Promise<Failure | undefined> {
    const about = { id: ++this.#requests, url: endpoint.shown };
    // Answers overtake one another, so only what was seen before the request left counts against it.
    const seen = this.#head?.block.number ?? 0;
    errand.budget.sent++;
    errand.emit({ type: "request", ...about, query: errand.request.query });
    const started = performance.now();
    let exchange: Exchange | undefined;
    let elapsed: number | undefined;
    let outcome: { error?: RequestError; aborted?: boolean } = {};
    try {
      exchange = await post(endpoint.url, errand.request, this.#options, errand.signal);
      elapsed = performance.now() - started;
      // Before the slot is given up, so that the next request waits too.
      if (this.#endpoints.length === 1 && exchange.pause <= LONGEST_PAUSE)
        this.limiter.pause(exchange.pause);
      if (exchange.body instanceof RequestError) throw exchange.body;
      endpoint.hasAnswered = true;
      this.#handOver(
        exchange,
        elapsed,
        errand,
        seen,
        this.#endpoints.length > 1 ? fallbacks : undefined,
      );
      endpoint.succeeded();
      this.#successes++;
      this.limiter.speedUp();
      return undefined;
    } catch (error) {
      outcome = error instanceof RequestError ? { error } : { aborted: true };
      if (!outcome.error) throw error;
      if (outcome.error.code === "rate-limited") this.limiter.slowDown();
      elapsed ??= performance.now() - started;
      return { endpoint, error: outcome.error, elapsed, pause: exchange?.pause ?? 0 };
    } finally {
      endpoint.rest(Math.min(exchange?.pause ?? 0, LONGEST_PAUSE));
      const duration = elapsed ?? performance.now() - started;
      const answer = exchange && {
        status: exchange.response.status,
        bytes: exchange.bytes,
        pause: exchange.pause,
      };
      errand.emit({ type: "answer", ...about, duration, ...answer, ...outcome });
    }
  }

  /** Gives a response to its sender. One from before block `seen` joins `fallbacks`, or else warns. */
  #handOver(
    exchange: Exchange,
    elapsed: number,
    errand: Errand,
    seen: number,
    fallbacks?: Fallback[],
  ): void {
    const checkHead = (head: Head): void => {
      checkLag(head, errand.maxLag);
      const block = head.block.number;
      if (block < seen) {
        const message = `The answer is from block ${block}, though this client has read block ${seen}.`;
        if (fallbacks) {
          fallbacks.push({ block, use: () => this.#handOver(exchange, elapsed, errand, seen) });
          throw new RequestError("stale", message, { remedy: "" });
        }
        errand.warnOfOlderBlock(message);
      }
      this.#head = newer(this.#head, head);
    };
    errand.accept(exchange.body as GraphQLResponse, { elapsed, checkHead }, exchange);
  }
}
