/** Options of one lookup of a block. */
export interface LookupOptions {
  /** Stops the lookup, which then throws the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}

/** Turns a time into a block of one chain. */
export interface Blocks {
  /** The number of the last block at or before that time. */
  at(date: Date, options?: LookupOptions): Promise<number>;
  /** Optional: `at` for each of many dates, where one request can answer them all. */
  atEach?(dates: readonly Date[], options?: LookupOptions): Promise<number>[];
}

/** A date lies before the first block of a chain, or after its newest. */
export class OutsideChainError extends RangeError {
  override name = "OutsideChainError";
  readonly side: "before" | "after";
  /** The block at that end of the chain. */
  readonly nearest: { readonly block: number; readonly date: Date };

  constructor(date: Date, nearest: OutsideChainError["nearest"]) {
    const side = date < nearest.date ? "before" : "after";
    const [end, remedy] =
      side === "before" ? ["first", "a later date"] : ["newest", "an earlier date, or wait"];
    super(
      `${date.toISOString()} is ${side} the ${end} known block, ${nearest.block} at ` +
        `${nearest.date.toISOString()}. Ask for ${remedy}.`,
    );
    this.side = side;
    this.nearest = nearest;
  }
}

/** The milliseconds of a date. A bare number is refused, since it may count seconds. */
export function timeOf(date: unknown, name: string): number {
  const isDate = Object.prototype.toString.call(date) === "[object Date]";
  if (isDate && !Number.isNaN(Number(date))) return Number(date);
  throw new TypeError(
    `${name} must be a valid Date, not ${String(date)}. For a Unix time, pass new Date(seconds * 1000).`,
  );
}
