import { throwIfAborted, unlessAborted } from "../http/abort.js";
import { ALL } from "../query/tree.js";
import { OutsideChainError, timeOf, type Blocks } from "./blocks.js";
import type { AtBlocks, AtTimes, HistoryOptions } from "./options.js";

/** One point of a history. */
export interface Step {
  readonly date: Date | undefined;
  readonly block: number;
}

type StepOptions = (AtTimes | AtBlocks) & Pick<HistoryOptions, "onTooEarly" | "signal">;

const PERIODS = new Map<unknown, number>([
  ["hour", 3_600_000],
  ["day", 86_400_000],
  ["week", 604_800_000],
]);

/** The dates that are looked up together: each by itself, and by `atEach`. */
const LANES = 4;
const BULK = 200;

/** The steps of a history that are still to be read. Their blocks are looked up as they are needed. */
export class Steps {
  /** The next steps, in order. */
  queue: Step[] = [];
  /** The step that was last taken off the queue. */
  current: Step | undefined;
  /** Whether the queue holds all that is left. */
  ended = false;
  /** Why the steps ended early. It is thrown once those before it have been read. */
  failure: { readonly error: unknown } | undefined;

  readonly #source: AsyncIterator<Step> | Iterator<Step>;
  #earliest = 0;

  constructor(options: StepOptions) {
    this.#source = options.at === undefined ? atTimes(options) : atBlocks(options);
  }

  /** Makes the queue this long, if there are that many steps. */
  async fill(length: number): Promise<void> {
    try {
      while (!this.ended && this.queue.length < length) {
        const { done, value } = await this.#source.next();
        if (done) this.ended = true;
        else if (value.block >= this.#earliest) this.queue.push(value);
      }
    } catch (error) {
      this.endAt(this.queue.length, error);
    }
  }

  /** Moves on to the next step. */
  shift(): void {
    this.current = this.queue.shift();
  }

  /** Leaves out every step before a block. */
  skipBefore(block: number): void {
    this.#earliest = block;
    this.queue = this.queue.filter((step) => step.block >= block);
  }

  /** Puts an error in the place of the queue's step at this index, and of all that follow. */
  endAt(index: number, error: unknown): void {
    this.queue.length = index;
    this.ended = true;
    this.failure = { error };
  }
}

function atBlocks(options: AtBlocks): Iterator<Step> {
  const { at, from, to, every, after } = options as AtBlocks & Omit<AtTimes, "at">;
  if (!Array.isArray(at) || (from ?? to ?? every ?? after) !== undefined) {
    throw new TypeError(
      "history takes either a list of block numbers as at, or from, to and every.",
    );
  }
  return Array.from(at, (block) => ({ date: undefined, block: checkBlock(block, "at") })).values();
}

function atTimes(options: AtTimes & StepOptions): AsyncIterator<Step> {
  const {
    blocks: given,
    every,
    after,
    onTooEarly,
    signal = new AbortController().signal,
  } = options;
  const blocks = (typeof given === "function" ? { at: given } : given) as Blocks;
  if (typeof blocks?.at !== "function" || typeof given === "string" || Array.isArray(given)) {
    throw new TypeError(
      "history needs blocks, such as rpcBlocks(url), or a list of block numbers as at.",
    );
  }
  const from = timeOf(options.from, "The option from");
  const to = timeOf(options.to, "The option to");
  if (from > to) throw new RangeError("The option from is after to. Swap them.");
  const period = PERIODS.get(every) ?? (every as number);
  if (!Number.isSafeInteger(period) || period < 1) {
    throw new RangeError(
      `The option every must be "hour", "day", "week" or whole milliseconds from 1, not ${every}.`,
    );
  }
  const firstFrom = (time: number): number =>
    from + Math.max(Math.ceil((time - from) / period), 0) * period;

  async function* steps(time: number): AsyncGenerator<Step> {
    // The first lookup goes alone, since it teaches the others the most.
    for (let lanes = 1; time <= to; lanes = LANES) {
      throwIfAborted(signal);
      const dates: Date[] = [];
      for (; time <= to && dates.length < (blocks.atEach ? BULK : lanes); time += period) {
        dates.push(new Date(time));
      }
      const lookups =
        blocks.atEach?.(dates, { signal }) ?? dates.map(async (it) => blocks.at(it, { signal }));
      const outcomes = await unlessAborted(Promise.allSettled(lookups), signal);
      for (const [index, date] of dates.entries()) {
        const outcome = outcomes[index]!;
        if (outcome.status === "fulfilled") {
          yield { date, block: checkBlock(outcome.value, `blocks, for ${date.toISOString()},`) };
          continue;
        }
        const error: unknown = outcome.reason;
        const isEarly = error instanceof OutsideChainError && error.side === "before";
        if (!isEarly || onTooEarly !== "skip") throw error;
        time = Math.max(time, firstFrom(error.nearest.date.getTime()));
      }
    }
  }
  return steps(after === undefined ? from : firstFrom(timeOf(after, "The option after") + 1));
}

function checkBlock(block: unknown, option: string): number {
  const number = typeof block === "bigint" ? Number(block) : (block as number);
  // graph-node wraps a number beyond 32 bits, and would read another block.
  if (Number.isInteger(number) && number >= 0 && number <= ALL) return number;
  throw new RangeError(
    `The option ${option} gives ${String(block)}. A block is a whole number from 0 to ${ALL}.`,
  );
}
