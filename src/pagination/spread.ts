// Most ids start with a hash, and so are spread evenly. One page then tells where the later ones
// lie, and they can all be asked for at once. A wrong guess costs requests but never rows, since
// the server divides the list at whatever ids it is given.
import { ALL } from "../query/tree.js";
import type { Range } from "./list.js";
import { idOf } from "../query/wire.js";
import type { WireObject } from "../query/wire.js";

/** The fewest rows from which to judge their spread. */
export const SAMPLE = 30;

const DIGITS = 12;
const PREFIX = /^0x[\da-f]{12}/;
const END = 16 ** DIGITS;

/** Where an id lies from 0 to `END`, or `NaN` if it does not start with hex digits. */
function placeOf(id: string | null): number {
  return Number(PREFIX.exec(id!)?.[0]);
}

/** The mean step from one of these rows' ids to the next, if they are spread as hashes would be. */
export function gapOf(rows: readonly WireObject[]): number | undefined {
  const steps = rows.length - 1;
  const at = (share: number): number => placeOf(idOf(rows[Math.round(share * steps)]!));
  const span = at(1) - at(0);
  const isEven = [0.25, 0.5, 0.75].every(
    (share) => Math.abs((at(share) - at(0)) / span - share) < 2 / Math.sqrt(steps),
  );
  return isEven ? span / steps : undefined;
}

/** How many rows are likely to follow a range's cursor. */
export function rowsAfter({ cursor }: Range, gap: number): number {
  return ((gap > 0 ? END : 0) - placeOf(cursor![1])) / gap;
}

/**
 * Ends a list's last range where it is likely to fall just short of `size` rows, and adds a range
 * for the rest. Gives `false` if the rest is likely to be nothing.
 */
export function carve(range: Range, gap: number, size: number): boolean {
  const rows = Math.max(size - 4 * Math.sqrt(size), size / 2);
  const start = placeOf(range.cursor![1]);
  const end = Math.round(start + gap * rows);
  if (!(end > 0 && end < END && end !== start)) return false;
  const until = `0x${end.toString(16).padStart(DIGITS, "0")}`;
  // Its true offset is unknown. This one only keeps the ranges in order.
  const offset = range.offset + ALL;
  range.list.ranges.push({ ...range, cursor: [null, until], offset, batches: [], guessed: true });
  Object.assign(range, { until, guessed: true });
  return true;
}
