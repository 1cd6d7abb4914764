/** A block of the chain. The server gives no hash or timestamp for one that is asked for by number. */
export interface Block {
  readonly number: number;
  readonly hash: `0x${string}` | null;
  /** Seconds since the Unix epoch. */
  readonly timestamp: number | null;
}

/** Names a block, as graph-node's `Block_height` does. `number_gte` is the head, if it is that far. */
export type BlockConstraint =
  { readonly number: number } | { readonly hash: string } | { readonly number_gte: number };

/** What the option `block` takes. */
export type BlockOption =
  number | bigint | BlockConstraint | { readonly number: bigint } | { readonly number_gte: bigint };

/** graph-node keeps a block's number in 32 bits. */
const LAST_BLOCK = 2 ** 31 - 1;

/** Reads the option `block`, or throws why it names none. */
export function constraintOf(option: BlockOption | undefined | null): BlockConstraint | undefined {
  if (option === undefined || option === null) return undefined;
  const given = typeof option === "object" ? option : { number: option };
  const { hash, number, number_gte } = given as Record<string, unknown>;
  if (typeof hash === "string" && /^(0x)?([\da-f]{2})+$/i.test(hash)) return { hash };
  const value = hash ?? number ?? number_gte ?? option;
  const text = typeof value === "object" ? kindOf(value) : String(value);
  if (!hash && /^\s*(\d+|0x[\da-f]+)\s*$/i.test(text) && +text <= LAST_BLOCK) {
    return value === number ? { number: +text } : { number_gte: +text };
  }
  throw new RangeError(
    `The option block must be a block's number, { hash } or { number_gte }, not ` +
      `${typeof value === "string" ? JSON.stringify(value) : text}. Leave it out to read the head.`,
  );
}

function kindOf(value: unknown): string {
  if (value instanceof Promise) return "a promise, which needs await";
  return value instanceof Date ? "a Date, which blocks.at turns into a number" : "an object";
}
