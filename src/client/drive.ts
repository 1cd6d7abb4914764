import type { GraphQLRequest } from "../query/print.js";
import type { Connection } from "./connection.js";
import type { GraphQLResponse } from "./diagnose.js";
import { RequestError } from "./errors.js";
import type { Checkpoint } from "./checkpoint.js";
import type { Exchange } from "./http.js";
import { withMetadata } from "./metadata.js";
import type { QueryOptions } from "./options.js";

/** What {@link drive} needs of a run: an `Execution`, or the one request of a raw query. */
export interface Run {
  readonly done: boolean;
  readonly rows: number;
  readonly checkpoint?: Checkpoint | undefined;
  next(): GraphQLRequest | undefined;
  receive(request: GraphQLRequest, response: GraphQLResponse): void;
  recover(request: GraphQLRequest, error: RequestError): boolean;
  take(): object | undefined;
}

/** Sends a run's requests and yields its results. When the consumer stops, so do the requests. */
export async function* drive(
  run: Run,
  connection: Connection,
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
    await connection.send(request, {
      ...options,
      signal: controller.signal,
      once,
      attempt: () => requests++,
      accept({ body, bytes: size, ...records }) {
        bytes += size;
        run.receive(request, body);
        last = records;
        onProgress?.({ rows: run.rows, requests, bytes });
      },
      recover: (error) => run.recover(request, error),
    });
    flying.delete(controller);
    // Someone who reads only the first page should pay for no more.
    if (pages > 1) dispatch();
    wake();
  }

  function dispatch(): void {
    try {
      while (!failure && flying.size < connection.limiter.concurrency) {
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
      signal?.throwIfAborted();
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
