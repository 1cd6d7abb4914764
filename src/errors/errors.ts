import type { Checkpoint } from "../checkpoints/checkpoint.js";
import { readable } from "./readable.js";

/** Why a request failed. `docs/errors.md` explains each. */
export type ErrorCode =
  | "auth"
  | "bad-checkpoint"
  | "bad-query"
  | "bad-response"
  | "budget"
  | "deployment-changed"
  | "indexing-error"
  | "limit"
  | "network"
  | "not-found"
  | "not-indexed"
  | "pruned"
  | "rate-limited"
  | "reorg"
  | "stale"
  | "timeout"
  | "unavailable"
  | "unknown-block";

/** An HTTP request as it was sent, with its credentials hidden. */
export interface RequestRecord {
  readonly url: string;
  readonly method: "POST";
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

/** An HTTP response, with credentials hidden. */
export interface ResponseRecord {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  /** The start of the body, kept only for a failed status. */
  readonly body?: string;
}

/** One entry of a response's `errors`. */
export interface GraphQLErrorEntry {
  readonly message: string;
  readonly path?: readonly (string | number)[];
  readonly locations?: readonly { readonly line: number; readonly column: number }[];
  readonly extensions?: Readonly<Record<string, unknown>>;
}

/** The usual advice for each code. */
export const REMEDIES: Partial<Record<ErrorCode, string>> = {
  auth: "Check the API key and its quota.",
  "bad-query": "Fix the query, or if the schema has changed, generate the client again.",
  "bad-response": "Check that the URL is a GraphQL endpoint.",
  budget: "Raise maxRequests, or resume a stream from this error's checkpoint.",
  "indexing-error": 'The subgraph has failed. Pass subgraphError: "allow" to read it anyway.',
  limit:
    "Select fewer fields. If this is GraphQL text, it is paged only after parse(schema, text).",
  network: "Check the URL and the connection.",
  "not-found":
    "The server serves no subgraph or API at this path. Check the URL, and that it is deployed.",
  "not-indexed": "Wait for the subgraph, or ask for an earlier block.",
  pruned:
    'The block was pruned, or is before the subgraph starts. Ask for a later one. A download can go on with onPruned: "advance".',
  "rate-limited": "Set rateLimit, or lower concurrency.",
  reorg: "Start again, and use behind to stay clear of the head.",
  stale: "Use an endpoint that keeps up with the chain, or raise maxLag.",
  timeout: "Raise timeout, or narrow the filter.",
  unavailable: "Try again later.",
  "unknown-block": "Check the block's hash.",
};

/** What an error tells its reader to do, in place of the usual advice for its code. */
interface Advice {
  readonly remedy?: string | undefined;
}

/** A query failed on its way to the server or back. Test `code` to tell why. */
export class RequestError extends Error {
  override name = "RequestError";
  readonly code: ErrorCode;
  /** From `pages` and `rows`: where to `resume`, if a page had been handed over. */
  declare checkpoint?: Checkpoint;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions & Advice) {
    const remedy = options?.remedy ?? REMEDIES[code] ?? "";
    super(`${readable(message).replace(/\.?$/, ".")} ${remedy}`.trim(), options);
    this.code = code;
  }
}

/** The server answered with GraphQL errors. */
export class ErrorResponse extends RequestError {
  override name = "ErrorResponse";
  /** What came with the errors: undecoded, incomplete, and of this one request only. */
  readonly data: unknown;
  readonly errors: readonly GraphQLErrorEntry[];

  constructor(
    code: ErrorCode,
    data: unknown,
    errors: readonly GraphQLErrorEntry[],
    advice?: Advice,
  ) {
    super(code, [...new Set(errors.map(({ message }) => message))].join("; "), advice);
    this.data = data;
    this.errors = errors;
  }
}

/** The server answered with a status other than 2xx. */
export class HTTPError extends RequestError {
  override name = "HTTPError";
  readonly request: RequestRecord;
  readonly response: ResponseRecord;

  constructor(code: ErrorCode, request: RequestRecord, response: ResponseRecord, advice?: Advice) {
    const detail = /^\s*(<|$)/.test(response.body ?? "")
      ? ""
      : `: ${readable(response.body!, 300)}`;
    super(code, `${request.url} answered HTTP ${response.status}${detail}`, advice);
    this.request = request;
    this.response = response;
  }
}
