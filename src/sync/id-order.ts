import { compareWire } from "../pagination/compare.js";
import type { IdRange, Table } from "./store.js";

/** Compares the ids of a table as the server does. */
export function idOrder({ columns }: Table): (a: string, b: string) => number {
  if (columns[0]!.type !== "Int8") return (a, b) => compareWire("String", a, b);
  return (a, b) => Number(BigInt(a) - BigInt(b));
}

/** Of a table's sorted ids, those in a range whose place in it is a multiple of `step`. */
export function pickIds(
  table: Table,
  sorted: readonly string[],
  { after, until }: IdRange,
  step: number,
): string[] {
  const compare = idOrder(table);
  const upTo = (id: string): number => firstIndex(sorted, (it) => compare(it, id) > 0);
  return sorted
    .slice(after === undefined ? 0 : upTo(after), until === undefined ? undefined : upTo(until))
    .filter((_, index) => (index + 1) % step === 0);
}

/** The first place from which on every item passes a test. */
function firstIndex<Item>(items: readonly Item[], passes: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(items[middle]!)) high = middle;
    else low = middle + 1;
  }
  return low;
}
