import type { GraphQLRequest } from "../query/print.js";
import { throwIfAborted } from "../http/abort.js";
import type { Endpoints } from "../http/endpoints.js";
import type { Arrival } from "../execution/arrival.js";
import type { GraphQLResponse } from "../errors/diagnose.js";
import { RequestError } from "../errors/errors.js";
import type { Checkpoint } from "../checkpoints/checkpoint.js";
import type { Exchange } from "../http/post.js";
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
}

/** Sends a run's requests and yields its results. When the consumer stops, so do the requests. */
export async function* drive(
  run: Run,
  endpoints: Endpoints,
  options: QueryOptions<unknown>,
  once: boolean,
): AsyncGenerator<object, void, undefined> {
  const { signal, onProgress } = options;
  const flying = new Set<AbortController>();
  let [requests, bytes, pages] = [0, 0, 0];
  let last: Omit<Exchange, "body" | "bytes"> | undefined;
  let failure: { error: unknown } | undefined;
  let wake = (): void => {};

  function stop(error?: unknown): void {
    failure ??= { error };
    for (const controller of flying) controller.abort();
    wake();
  }

  async function send(request: GraphQLRequest): Promise<void> {
    const controller = new AbortController();
    flying.add(controller);
    await endpoints.send(request, {
      ...options,
      signal: controller.signal,
      once,
      attempt: () => requests++,
      accept({ body, bytes: size, ...records }, elapsed) {
        bytes += size;
        run.receive(request, body, { elapsed });
        last = records;
        onProgress?.({ rows: run.rows, requests, bytes });
      },
      recover: (error, elapsed) => run.recover(request, error, elapsed),
    });
    flying.delete(controller);
    // Someone who reads only the first page should pay for no more.
    if (pages > 1) dispatch();
    wake();
  }

  function dispatch(): void {
    try {
      while (!failure && flying.size < endpoints.limiter.concurrency) {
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
        yield withMetadata(result, { requests, ...last });
      } else if (run.done) {
        return;
      } else if (failure) {
        throw failure.error;
      } else {
        dispatch();
        if (failure) continue;
        if (!flying.size)
          throw new Error("The pagination strategy has neither a request nor a page.");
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
