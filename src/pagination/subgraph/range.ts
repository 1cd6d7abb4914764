// The states of a range, and the pure steps between them. `Lane` owns the ranges.
import { idOf, type WireObject } from "../../query/wire.js";
import type { Filter } from "./arguments.js";
import { compareCursors, cursorOf, HIDDEN_KEY, type Cursor, type Order } from "./order.js";
import type { Stretch } from "./seek.js";
import type { Source } from "./sources.js";

/** Moves by cursor and `skip`. It starts `skip` rows into the nth stretch of those after `after`. */
export interface Walking {
  readonly state: "walking";
  readonly after: Cursor | null;
  readonly stretch: number;
  readonly skip: number;
  /** Where the next range starts: after so many rows, or at a key that was guessed. */
  readonly count?: number;
  readonly until?: Cursor;
  /** The rows that are thought to lie before `until`. */
  readonly guess?: number;
  /** What selects the open bucket. */
  readonly filter?: Filter;
}

/** A run of rows that can be fetched without waiting for the runs before it. */
export type Range =
  | Walking
  /** Asks for the list as it is written, in case one page holds all that is wanted. */
  | { readonly state: "trying"; readonly skip: number }
  /** Collects every row's keys by id, where neither a cursor nor `skip` reaches the rows. */
  | { readonly state: "scanning"; readonly skip: number; readonly found: readonly Cursor[] }
  /** Collects the ids of the rows with no key, downwards from `below` to `above`. */
  | {
      readonly state: "sifting";
      readonly below?: string;
      readonly above?: string;
      readonly found: readonly string[];
    }
  /** Finds the last closed bucket, after which the open one lies. */
  | { readonly state: "dating" }
  /** Asks for rows by their ids. */
  | { readonly state: "fetching"; readonly ids: readonly string[]; readonly next: Range }
  /** `abandoned` ends a try whose page was too short for the list. */
  | { readonly state: "done" | "abandoned" };

/** What a request asked of a range, as far as its next state depends on that. */
export interface Question {
  /** The size of each window. */
  readonly sizes: readonly number[];
  readonly skip: number;
  /** A hop fetches only keys, and only to move the cursor over rows that are to be skipped. */
  readonly isHop?: boolean;
  /** Whether the windows hold all that the list wants. */
  readonly isEnough?: boolean;
}

/** The rows that a step yields, and the state that it ends in. */
export type Step = readonly [rows: readonly WireObject[], next: Range];

const DONE: Range = { state: "done" };

/** A range that walks from a place. */
export function walking(after: Cursor | null, skip: number): Walking {
  return { state: "walking", after, stretch: 0, skip };
}

/** The range for a source's rows after a cursor. One that cannot seek starts at its beginning. */
export function rangeAfter(source: Source, order: Order, after: Cursor | null): Range {
  if (source.kind === "open") return { state: "dating" };
  // Keyless rows come last, or in descending order first.
  const isKeyless = !!order.child && after?.[0] === null;
  if (source.kind === "keyless") {
    if (after && !isKeyless && order.descending) return DONE;
    const bound = isKeyless && { [order.descending ? "below" : "above"]: after[1] };
    return { state: "sifting", found: [], ...bound };
  }
  if (!source.seek) return walking(null, 0);
  if (isKeyless) return order.descending ? walking(null, 0) : DONE;
  return walking(after, 0);
}

/** The stretch that a range stands in, and whether it is the list's last. */
export function stretchOf(range: Walking, { seek }: Source): Stretch & { isLast: boolean } {
  const stretches = seek?.after(range.after, range.until) ?? [{ filter: range.filter }];
  return { ...stretches[range.stretch], isLast: range.stretch === stretches.length - 1 };
}

/** The state that takes over from one that the server's cap on `skip` rules out. */
export function withinReach(range: Range, source: Source, order: Order, cap: number): Range {
  if (range.state === "trying" && range.skip > cap) return { state: "abandoned" };
  // Pages of an unstable order overlap.
  const isStuck = range.state === "walking" && !source.seek && (range.skip > cap || order.unstable);
  return isStuck ? { state: "scanning", skip: range.skip, found: [] } : range;
}

/** Takes a range past the rows of each window that it asked for. */
export function step(
  range: Range,
  question: Question,
  windows: readonly (readonly WireObject[])[],
  source: Source,
  order: Order,
): Step {
  const [first = [], second = []] = windows;
  const isFull = first.length === question.sizes[0];
  switch (range.state) {
    case "walking":
      return walk(range, question, windows, source, order);
    case "trying":
      return isFull && !question.isEnough ? [[], { state: "abandoned" }] : [first, DONE];
    case "dating":
      return [
        [],
        { ...walking(null, 0), filter: first[0] && { timestamp_gt: first[0].timestamp } },
      ];
    case "scanning": {
      const found = range.found.concat(first.map((row) => cursorOf(order, row)!));
      if (isFull) return [[], { ...range, found }];
      found.sort((a, b) => compareCursors(order, a, b));
      return [[], fetching(found.slice(range.skip).map(([, id]) => id!))];
    }
    case "sifting": {
      const keyed = new Set(second.map(idOf));
      const ids = first.map(idOf).filter((id) => !keyed.has(id));
      const isById = source.kind === "keyless" && source.orderBy === "id";
      const goesOn = isFull && (isById || ids.length === first.length);
      const next = goesOn ? { ...range, below: idOf(first.at(-1)!) } : undefined;
      if (order.descending) return [[], fetching(ids, next)];
      const found = range.found.concat(ids);
      return [[], next ? { ...next, found } : fetching(found.reverse())];
    }
    case "fetching": {
      const rows = new Map(windows.flat().map((row) => [idOf(row), row]));
      const keys = source.kind === "keyless" && { [HIDDEN_KEY]: null };
      const asked = range.ids.slice(0, totalOf(question));
      const rest = fetching(range.ids.slice(asked.length), range.next);
      return [asked.map((id) => ({ ...rows.get(id), ...keys })), rest];
    }
    default:
      return [[], range];
  }
}

/** How many rows a question asks for. */
export function totalOf({ sizes }: Pick<Question, "sizes">): number {
  return sizes.reduce((sum, size) => sum + size, 0);
}

function fetching(ids: readonly string[], next = DONE): Range {
  return ids.length ? { state: "fetching", ids, next } : next;
}

function walk(
  range: Walking,
  question: Question,
  windows: readonly (readonly WireObject[])[],
  source: Source,
  order: Order,
): Step {
  const { unstable, isLast } = stretchOf(range, source);
  const total = totalOf(question);
  let rows = ([] as WireObject[]).concat(...windows);
  const isFull = rows.length === total;
  let after = isFull && source.seek ? cursorOf(order, rows.at(-1)!) : null;

  if (unstable) {
    rows.sort((a, b) => compareCursors(order, cursorOf(order, a)!, cursorOf(order, b)!));
    if (after) {
      // Of the rows that tie with the last one, any may have been cut off. They are asked for by id.
      const [key] = after;
      rows = rows.filter((row) => cursorOf(order, row)![0] !== key);
      after = [key, null];
    }
  }

  const yielded = question.isHop ? [] : rows;
  const count = range.count === undefined ? undefined : range.count - yielded.length;
  if (count === 0 || (!isFull && isLast)) return [yielded, DONE];
  // Without a cursor, `skip` counts from the start.
  const skip = question.isHop ? range.skip - question.skip - rows.length : 0;
  if (!isFull) return [yielded, { ...range, count, skip, stretch: range.stretch + 1 }];
  if (!after) return [yielded, { ...range, count, skip: question.skip + total }];
  // A guess that was too low is doubled.
  const guess = range.guess && (range.guess < total ? total : 2 * total);
  return [yielded, { ...range, count, skip, after, stretch: 0, guess }];
}
