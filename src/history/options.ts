import type { QueryOptions } from "../client/options.js";
import type { Blocks, LookupOptions } from "./blocks.js";

/** Steps at even times. */
export interface AtTimes {
  /** Turns each time into a block: `rpcBlocks(…)`, `entityBlocks(…)`, or a function of your own. */
  readonly blocks:
    Blocks | ((date: Date, options: LookupOptions) => number | bigint | Promise<number | bigint>);
  readonly from: Date;
  /** The last time that a step may have. */
  readonly to: Date;
  /** The time between steps: a name, in UTC, or milliseconds. */
  readonly every: "hour" | "day" | "week" | number;
  /** Leaves out the steps up to and including this time, to continue after one of them. */
  readonly after?: Date;
  readonly at?: never;
}

/** Steps at given blocks. */
export interface AtBlocks {
  /** The blocks' numbers, in the order in which to read them. */
  readonly at: readonly (number | bigint)[];
}

/** Options of `history` besides its steps: those of `execute` that name no block, and two more. */
export interface HistoryOptions<Variables = Record<string, unknown>> extends Omit<
  QueryOptions<Variables>,
  "block" | "behind" | "resume" | "onPruned"
> {
  /** What to do with a step before the earliest block that the subgraph has. Default: `"throw"`. */
  readonly onTooEarly?: "throw" | "skip";
  /** The deployment that every step must be of, to continue a history that was read from it. */
  readonly deployment?: string;
}
