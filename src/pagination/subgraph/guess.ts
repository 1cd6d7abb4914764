// Ids that start with a hash are spread evenly, and so are many numbers, such as timestamps. One page
// then tells where the later ones lie, and they can all be asked for at once. A wrong guess costs
// requests but never rows, since the server divides the list at whatever keys it is given.
import type { Argument, Field } from "../../query/tree.js";
import type { WireObject } from "../../query/wire.js";
import { Big } from "../../schema/big.js";
import { isNumeric } from "../compare.js";
import { narrow, pairsOf, whereOf, windowed, withEnums } from "./arguments.js";
import { compareCursors, cursorOf, withKeys, type Cursor, type Order } from "./order.js";
import { walking, type Walking } from "./range.js";
import type { Source } from "./sources.js";

/** The fewest rows from which to judge their spread. */
export const SAMPLE = 30;

/** Keys that would make a list longer than this are thinning out, as amounts do. */
const LONGEST_LIST = 1e9;

const DIGITS = 12;
const HASH = /^0x[\da-f]*/;

/** How a list's keys lie on a line of numbers. */
export interface Spread {
  /** The mean step from one row to the next, while they are even. It is negative when descending. */
  readonly gap?: number;
  /** Where the keys end, if that is known. */
  readonly end?: number;
  /** The rows that guessed ranges have brought, less half of those that were guessed. */
  readonly credit?: number;
}

/** Whether a list has keys that could be guessed. */
export function isGuessable({ seek }: Source, { by, keyType }: Order): boolean {
  return !!seek?.divisible && (by === "id" || isNumeric(keyType));
}

/** Where a key lies. It is `NaN` for a null, and for an id that does not start with hex digits. */
function placeOf({ keyType }: Order, key: unknown): number {
  if (isNumeric(keyType)) return Number(key ?? NaN);
  return Number(
    HASH.exec(key as string)?.[0]
      .padEnd(DIGITS + 2, "0")
      .slice(0, DIGITS + 2),
  );
}

function placeAt(order: Order, cursor: Cursor | null): number {
  return placeOf(order, cursor?.[order.by === "id" ? 1 : 0]);
}

/** The mean step between these rows, if they are spread evenly. */
export function gapOf(order: Order, rows: readonly WireObject[]): number | undefined {
  const at = (index: number): number => placeAt(order, cursorOf(order, rows[Math.round(index)]!));
  // The rows that tie with the last one may go on beyond the page, so only the first of them counts.
  let steps = rows.length - 1;
  while (steps > 0 && at(steps - 1) === at(steps)) steps--;
  if (steps < SAMPLE - 1) return undefined;
  const span = at(steps) - at(0);
  const isEven = [0.25, 0.5, 0.75].every(
    (share) => Math.abs((at(share * steps) - at(0)) / span - share) < 2 / Math.sqrt(steps),
  );
  return isEven ? span / steps : undefined;
}

/** Where the keys must end: at the user's own bound on them, or where hashes do. */
export function boundOf({ field }: Source, order: Order): number | undefined {
  const { key, keyType, descending } = order;
  const operator = key + (descending ? "_gt" : "_lt");
  const boundsIn = (pairs: readonly Argument[]): number[] =>
    pairs.flatMap(({ name, value }) => {
      if (name === "and" && value.kind === "list")
        return value.values.map(pairsOf).flatMap(boundsIn);
      const isBound = (name === operator || name === `${operator}e`) && "value" in value;
      return isBound ? [placeOf(order, value.value)] : [];
    });
  const hashes = isNumeric(keyType) ? [] : [descending ? 0 : 16 ** DIGITS];
  const bounds = [...boundsIn(whereOf(field)), ...hashes].filter(Number.isFinite);
  return bounds.sort((a, b) => (descending ? b - a : a - b))[0];
}

/** A window for the row with a list's last key. */
export function lastRowWindow({ field, keys }: Source, order: Order): Field {
  const { key, keyType, descending } = order;
  const reversed = withEnums(field, { orderBy: key, orderDirection: descending ? "asc" : "desc" });
  const keyed = keyType.endsWith("!") ? undefined : { [`${key}_not`]: null };
  return { ...windowed(narrow(reversed, keys, keyed), 1), selections: withKeys(order, []) };
}

/** Where the row of a {@link lastRowWindow} lies. */
export function endAt(order: Order, row: WireObject): number {
  return placeAt(order, cursorOf(order, row));
}

/** How many rows are likely to follow a range's cursor. It is `NaN` where nothing can be told. */
export function rowsAfter(order: Order, range: Walking, { gap = NaN, end = NaN }: Spread): number {
  return (end - placeAt(order, range.after)) / gap;
}

/** Cuts a list's last range where it is likely to fall just short of `size` rows, if more follow. */
export function cutByGuess(
  order: Order,
  range: Walking,
  spread: Spread,
  size: number,
): [Walking, Walking] | undefined {
  const guess = Math.floor(Math.max(size - 4 * Math.sqrt(size), size / 2));
  const likely = rowsAfter(order, range, spread);
  // Requests that come back mostly empty are billed all the same.
  const isWasteful = likely > LONGEST_LIST || (spread.credit ?? 0) < -size;
  if (isWasteful || !(likely > guess)) return undefined;
  const key = keyAt(order, placeAt(order, range.after) + spread.gap! * guess);
  const until: Cursor = order.by === "id" ? [null, key as string] : [key, null];
  // A place is rounded, and a cut that is not beyond the cursor would repeat rows.
  if (compareCursors(order, range.after!, until) >= 0) return undefined;
  return [{ ...range, until, guess }, walking(until, 0)];
}

function keyAt({ keyType }: Order, place: number): string | number {
  if (keyType.startsWith("BigDecimal")) return new Big(String(place)).toFixed();
  const whole = BigInt(Math.trunc(place));
  if (!isNumeric(keyType)) return `0x${whole.toString(16).padStart(DIGITS, "0")}`;
  return /^Int\b/.test(keyType) ? Number(whole) : String(whole);
}
