import { RequestError } from "../errors/errors.js";
import type { Step } from "./steps.js";

/** Asks for nothing but a block, and gives its number. With no block, that is the head's. */
export type Probe = (block?: number) => Promise<number>;

const EARLIEST = /(?:data starting at block number|minimum `startBlock` of manifest) (\d+)/g;
const HEAD = /(?:indexed up to block number|latest:) (\d+)/g;

/** Whether an error says that a block is before those that the subgraph has. */
export function isTooEarly(error: unknown): error is RequestError {
  return (
    error instanceof RequestError && (error.code === "pruned" || !!named(EARLIEST, error).length)
  );
}

/** The earliest block that a subgraph has, or `from` if it has that one. */
export async function earliestBlock(
  error: RequestError,
  from: number,
  probe: Probe,
): Promise<number> {
  const earliest = named(EARLIEST, error);
  if (earliest.length) return Math.min(...earliest);

  // A gateway says only that a block is missing.
  let [missing, kept] = [from - 1, headIn(error) ?? (await probe())];
  while (kept - missing > 1) {
    const middle = Math.floor((missing + kept) / 2);
    try {
      kept = await probe(middle);
    } catch (refusal) {
      if (!isTooEarly(refusal)) throw refusal;
      missing = middle;
    }
  }
  return kept;
}

/** The subgraph's head, if an error names it. Of several indexers' heads, the furthest. */
export function headIn(error: RequestError): number | undefined {
  const heads = named(HEAD, error);
  return heads.length ? Math.max(...heads) : undefined;
}

/** The error for a step before the earliest block. */
export function tooEarlyError({ date, block }: Step, earliest: number, cause: Error): RequestError {
  const step = date ? `${date.toISOString()} is block ${block}, which` : `Block ${block}`;
  const message =
    `${step} is before the earliest block that the subgraph has, ${earliest}. ` +
    'Start later, or pass onTooEarly: "skip".';
  const error = new RequestError("pruned", message, { cause });
  // The usual remedy of this code is to go on at a newer block, which no history can.
  error.stack = error.stack?.replace(error.message, message);
  error.message = message;
  return error;
}

function named(pattern: RegExp, { message }: Error): number[] {
  return [...message.matchAll(pattern)].map(([, number]) => Number(number));
}
