import type { GraphQLRequest } from "../query/print.js";
import { throwIfAborted } from "../http/abort.js";
import { RequestBudget } from "../http/budget.js";
import type { Endpoints, Errand } from "../http/endpoints.js";
import type { Arrival } from "../execution/arrival.js";
import type { GraphQLResponse } from "../errors/diagnose.js";
import { RequestError } from "../errors/errors.js";
import type { Checkpoint } from "../checkpoints/checkpoint.js";
import type { Exchange } from "../http/exchange.js";
import type { Warning } from "../pagination/strategy.js";
import { withMetadata } from "../results/metadata.js";
import type { QueryOptions } from "./options.js";

/** What {@link drive} needs of a run: an `Execution`, or the one request of a raw query. */
export interface Run {
  readonly done: boolean;
  readonly rows: number;
  readonly checkpoint?: Checkpoint | undefined;
  next(): GraphQLRequest | undefined;
  receive(request: GraphQLRequest, response: GraphQLResponse, arrival: Arrival): void;
  recover(request: GraphQLRequest, error: RequestError, elapsed: number): boolean;
  take(): object | undefined;
  warn?(warning: Warning): void;
}

/** Sends a run's requests and yields its results. When the consumer stops, so do the requests. */
export async function* drive(
  run: Run,
  endpoints: Endpoints,
  options: QueryOptions<unknown>,
  manner: Pick<Errand, "once" | "emit">,
): AsyncGenerator<object, void, undefined> {
  const { signal, onProgress } = options;
  const flying = new Set<AbortController>();
  const budget = new RequestBudget(options.maxRequests);
  let [bytes, pages] = [0, 0];
  let last: Pick<Exchange, "request" | "response"> | undefined;
  let failure: { error: unknown } | undefined;
  /** The error `budget`. It waits for the requests in flight, which have been paid for. */
  let overBudget: RequestError | undefined;
  let wake = (): void => {};

  function stop(error?: unknown): void {
    failure ??= { error };
    for (const controller of flying) controller.abort();
    wake();
  }

  async function send(request: GraphQLRequest): Promise<void> {
    const controller = new AbortController();
    flying.add(controller);
    try {
      await endpoints.send({
        ...options,
        ...manner,
        request,
        budget,
        signal: controller.signal,
        accept(body, arrival, exchange) {
          bytes += exchange.bytes;
          run.receive(request, body, arrival);
          last = { request: exchange.request, response: exchange.response };
          onProgress?.({ rows: run.rows, requests: budget.sent, bytes });
        },
        recover: (error, elapsed) => run.recover(request, error, elapsed),
        warnOfOlderBlock: (message) => run.warn?.({ code: "older-block", message }),
      });
    } catch (error) {
      if (!(error instanceof RequestError && error.code === "budget")) throw error;
      overBudget ??= error;
    }
    flying.delete(controller);
    // Someone who reads only the first page should pay for no more.
    if (pages > 1) dispatch();
    wake();
  }

  function dispatch(): void {
    try {
      while (!failure && !overBudget && flying.size < endpoints.limiter.concurrency) {
        const request = run.next();
        if (!request) return;
        send(request).catch(stop);
      }
    } catch (error) {
      stop(error); // to be thrown after the pages that are ready
    }
  }

  signal?.addEventListener("abort", stop);
  try {
    for (;;) {
      throwIfAborted(signal);
      const result = run.take();
      if (result) {
        if (pages++) dispatch();
        yield withMetadata(result, { requests: budget.sent, ...last });
      } else if (run.done) {
        return;
      } else if (failure) {
        throw failure.error;
      } else {
        dispatch();
        if (failure) continue;
        if (!flying.size)
          throw (
            overBudget ?? new Error("The pagination strategy has neither a request nor a page.")
          );
        await new Promise<void>((resolve) => (wake = resolve));
      }
    }
  } catch (error) {
    if (error instanceof RequestError && run.checkpoint) error.checkpoint = run.checkpoint;
    throw error;
  } finally {
    signal?.removeEventListener("abort", stop);
    stop();
  }
}
