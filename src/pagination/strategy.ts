import type { Field, Operation } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import type { SchemaModel } from "../schema/model.js";

/** Something that deserves a look but does not stop the query. */
export interface Warning {
  readonly code:
    | "truncated-list"
    | "checksummed-address"
    | "indexing-error"
    | "block-advanced"
    | "older-block"
    | "timestamp-unit";
  readonly message: string;
  /** The field that it is about, as response keys joined by dots. */
  readonly path?: string;
}

/** A server's caps, as far as its errors have shown them. */
export interface ServerLimits {
  first?: number;
  skip?: number;
  complexity?: number;
  /** In bytes, by graph-node's own reckoning. */
  size?: number;
  /** The size of a request's body. */
  bytes?: number;
}

/** Why a request was too much for the server. */
export interface Refusal {
  readonly kind: keyof ServerLimits | "timeout";
  /** The server's cap, and what the request came to, where the server said. */
  readonly limit?: number;
  readonly actual?: number;
  /** For a timeout: the milliseconds after which the request was given up. */
  readonly elapsed?: number;
}

/**
 * How the data is handed over.
 *
 * - `result`: as one page, at the end.
 * - `pages`: as it comes. A nested list may span pages.
 * - `rows`: as it comes, with every nested list whole.
 * - `aligned`: like `rows`, and each page holds `pageSize` rows of every list that has them left.
 */
export type Delivery = "result" | "pages" | "rows" | "aligned";

/** What a strategy is asked to fetch. */
export interface PaginationJob {
  readonly schema: SchemaModel;
  /**
   * The root fields. They are checked, hold no variable, condition or synthetic field, and have
   * inline fragments only on interfaces and unions. A `first` of `ALL` asks for every row.
   */
  readonly fields: readonly Field[];
  /** The document that a root field came from. Different documents get different requests. */
  readonly partOf: (field: Field) => number;
  readonly delivery: Delivery;
  /** The most rows to ask of one list at once, and to put in one page. */
  readonly pageSize: number;
  /** Shared by all of a client's queries, and updated before `retry` is called. */
  readonly limits: Readonly<ServerLimits>;
  /** The milliseconds after which the client gives up on a request, if it has a limit of its own. */
  readonly timeout?: number;
  /** The `position` of the page to continue after. */
  readonly resume?: unknown;
  /** Whether rows before that position were read at an older block than the rest will be. */
  readonly hasAdvanced?: boolean;
  /** Whether `rebase` is called if the block is pruned. */
  readonly mayAdvance?: boolean;
  readonly warn: (warning: Warning) => void;
}

/** One request: its root fields. The runtime pins them to the query's block. */
export type PageRequest = Pick<Operation, "selections">;

/** A part of the result, in the shape of the whole. Keys that the job did not ask for are ignored. */
export interface Page {
  readonly data: WireObject;
  /** Whether the job is finished. */
  readonly last: boolean;
  /** Whether the page adds no row, and may be passed over. */
  readonly empty?: boolean;
  /** JSON from which `resume` continues. */
  readonly position?: unknown;
  /** The lists whose first row is the last row of the page before, with more of its nested rows. */
  readonly continued?: readonly string[];
}

/** One run of a strategy. It does no I/O: requests go out, responses come in. */
export interface Paginator {
  /** A request to send now, or `undefined` when there is none until a response or a `take`. */
  next(): PageRequest | undefined;
  /** Takes the `data` of a request that `next` gave, and the milliseconds that it took. In any order. */
  receive(request: PageRequest, data: WireObject, elapsed?: number): void;
  /** The next page, or `undefined` when it has not arrived yet. */
  take(): Page | undefined;
  /** Takes back a request that was too much. Gives `true` if it will be asked for in another way. */
  retry?(request: PageRequest, refusal: Refusal): boolean;
  /** Forgets the requests in flight and all that it fetched ahead: what follows is at a newer block. */
  rebase?(): void;
  /** How many rows have arrived, for `onProgress`. */
  readonly rows?: number;
}

/** A way to turn one query into requests. */
export interface PaginationStrategy {
  readonly name: string;
  /** The default of the `pageSize` option, where that is not 1,000. */
  readonly pageSize?: number;
  start(job: PaginationJob): Paginator;
}

/** A list cannot be fetched exactly. */
export class PaginationError extends Error {
  override name = "PaginationError";
  /** The list, as response keys joined by dots. */
  readonly list: string;
  /** The name of the strategy. */
  readonly strategy: string;

  constructor(list: string, strategy: string, reason: string) {
    super(`The ${strategy} strategy cannot page ${list}: ${reason}`);
    this.list = list;
    this.strategy = strategy;
  }
}

/** A strategy cannot go on from the `resume` that it was given. With no message, that is damaged. */
export class BadPosition extends Error {}
