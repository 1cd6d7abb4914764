import type { BlockOption } from "../blocks/block.js";
import type { PaginationStrategy, Warning } from "../pagination/strategy.js";
import type { Transform } from "../transform/transform.js";
import type { Checkpoint } from "../checkpoints/checkpoint.js";

/** Options that a client sets for all of its queries, and that a call can override. */
export interface SharedOptions {
  /** How a query becomes requests. Default: `parallelStrategy` on a subgraph. */
  readonly pagination?: PaginationStrategy;
  /** The most rows to ask of one list at once, and to put in one page. Default: 1,000 (Relay: 100). */
  readonly pageSize?: number;
  /** On the way out a call's run first, in order, and then the client's. The way back is the reverse. */
  readonly transforms?: readonly Transform[];
  /** Reads this many blocks behind the head, out of reach of a reorg. It costs one more request. */
  readonly behind?: number;
  /** Waits until the subgraph has indexed this block, and then reads that or a later one. */
  readonly atLeast?: number | bigint;
  /** How long `atLeast` waits, in milliseconds. Default: 60,000. */
  readonly atLeastTimeout?: number;
  /** What to do when the pinned block is pruned in mid-download. Default: `"throw"`. */
  readonly onPruned?: "throw" | "advance";
  /** Gets each warning of a query once. Default: `console.warn`. */
  readonly onWarning?: (warning: Warning) => void;
}

/** Options of a query that need no I/O. */
export interface ExecutionOptions<Variables = Record<string, unknown>> extends SharedOptions {
  readonly variables?: Variables;
  /** The block to read. Default: the head at the first request. A root field's own `block` wins. */
  readonly block?: BlockOption;
  /** Continues after the page that this came from, at its block. */
  readonly resume?: Checkpoint;
}

/** The variables of a call that has no options. The compiler names those that a query lacks in it. */
export type NoVariablesGiven = Record<never, never>;

/** The options of a call as its last parameter: required when one of the variables is. */
export type OptionsParameter<Variables, Options> =
  Record<never, never> extends Variables
    ? [options?: Options]
    : [options: Options & { readonly variables: Variables }];

/** Refuses a numeric option that is below its least value, or is no whole number. */
export function checkCounts(options: object, least: Readonly<Record<string, number>>): void {
  for (const [name, minimum] of Object.entries(least)) {
    const value = (options as Record<string, number | undefined>)[name];
    if (value === undefined || (value >= minimum && Math.floor(Number(value)) === Number(value)))
      continue;
    throw new RangeError(
      `The option ${name} must be a whole number from ${minimum}, not ${value}.`,
    );
  }
}
