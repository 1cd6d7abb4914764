import type { ServerLimits } from "../pagination/strategy.js";
import type { GraphQLRequest } from "../query/print.js";
import { documentOf, type Query } from "../selection/query.js";
import type { GraphQLResponse } from "../errors/diagnose.js";
import { RequestError } from "../errors/errors.js";
import { Execution } from "./execution.js";
import type { ExecutionOptions, OptionsParameter } from "./options.js";

/** A query under way, for a client of your own. It does no I/O, so any transport can drive it. */
export interface QueryRun<Result> {
  /** Whether the last result has been taken. */
  readonly done: boolean;
  /** The body of a request to send now, or `undefined` when there is none until a response or a `take`. */
  next(): GraphQLRequest | undefined;
  /**
   * Takes the parsed response to a request from `next`, in any order. It works around the server's
   * caps by itself. After it throws a `RequestError`, the same request may be sent again.
   */
  receive(request: GraphQLRequest, response: GraphQLResponse): void;
  /** The result, or the next page, or `undefined` when it has not arrived yet. */
  take(): Result | undefined;
}

/** Options of {@link startQuery}. */
export interface RunOptions<Variables> extends ExecutionOptions<Variables> {
  /** What `take` gives: the whole result (the default), pages, or pages of whole rows. */
  readonly delivery?: "result" | "pages" | "rows";
  /** Where the server's caps are remembered. Pass the same object to every query on one server. */
  readonly limits?: ServerLimits;
}

/** Starts a query with all of its transforms, pagination and decoding, and none of its I/O. */
export function startQuery<Result, Variables>(
  query: Query<Result, Variables>,
  ...[options]: OptionsParameter<Variables, RunOptions<NoInfer<Variables>>>
): QueryRun<Result> {
  const { delivery = "result", limits = {} } = options ?? {};
  const execution = new Execution<Result>(documentOf(query), options ?? {}, delivery, limits);
  return {
    get done() {
      return execution.done;
    },
    next: () => execution.next(),
    take: () => execution.take(),
    receive(request, response) {
      try {
        execution.receive(request, response);
      } catch (error) {
        if (!(error instanceof RequestError && execution.recover(request, error))) throw error;
      }
    },
  };
}
