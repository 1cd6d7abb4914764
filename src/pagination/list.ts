import type { Field } from "../query/tree.js";
import { objectsIn } from "../query/wire.js";
import type { Cursor } from "./order.js";
import type { Branch, ListPlan } from "./plan.js";
import type { Sizing } from "./sizing.js";
import type { WireObject } from "../query/wire.js";

/**
 * How far a list has been handed over: `true` for all of it, or else the number of finished rows,
 * the cursor after them, and the place inside the next row if that was begun.
 */
export type Mark = true | readonly [rows: number, after: Cursor | null, inside?: Inside];

/** A row's id, and the nested list in which it was left. */
export type Inside = readonly [id: string, key: string, mark: Mark];

/** A list field of one parent, while it is fetched or handed over. */
export interface List {
  readonly branch: Branch;
  readonly plan: ListPlan;
  /** The root field above it, whose `block` and `subgraphError` it shares. */
  readonly root: Field;
  /** Absent on a root field. */
  readonly parentId?: string;
  /** Sorts lists into the order in which they stand in the result. */
  readonly rank: readonly number[];
  /** The outermost list that is handed over as it comes, among this one and those above it. */
  stream?: List;
  /** Rows in their final order. Those of a whole list stay; others leave as they are handed over. */
  readonly rows: WireObject[];
  /** What is still to be fetched or put in order. A list is complete when none is left. */
  ranges: Range[];
  /** How many rows have been put in order, and the last of them. */
  received: number;
  last?: WireObject;
  /** The rows of all depths that came with one of its own, on average. */
  weight?: number;
  /** The mean step between its ids, while they are evenly spread. */
  gap?: number;
  /** The ends of the pages so far. One that comes again shows a server that ignores the cursor. */
  readonly seen: Set<string>;
  /** How many rows have been handed over in full, and the cursor after them. */
  delivered: number;
  cursor: Cursor | null;
  /** The nested list in which the first of `rows` was left, if a page has begun that row. */
  begun?: List;
  /** The same, from a checkpoint, until that row arrives. */
  resume?: Inside;
  /** Runs when the list is complete. */
  onComplete?: () => void;
}

/** A run of a list's rows that can be fetched without waiting for the runs before it. */
export interface Range {
  readonly list: List;
  /** It starts `skip` rows into stretch number `stretch` of those that follow `cursor`. */
  cursor?: Cursor;
  stretch: number;
  skip: number;
  /** The id at which it ends, where the next range starts at a guess. */
  until?: string;
  /** Whether it was cut to fit one page, and has not been read yet. */
  guessed?: boolean;
  /** The index in the list of its next row, and how many more it wants. */
  offset: number;
  count: number;
  /** The ids of its rows, where neither a cursor nor `skip` could reach them. */
  ids?: string[];
  /** Whether it found the end of the list, or reached `until`. */
  ended?: boolean;
  /** The rows that it expects of a request in flight. Absent while it is idle. */
  expecting?: number;
  /** Rows that wait for the ranges before this one. */
  readonly batches: { readonly rows: WireObject[]; readonly sizing: Sizing }[];
}

/** Starts a list, at its beginning or at a mark. */
export function createList(
  place: Pick<List, "branch" | "root" | "parentId" | "rank" | "stream">,
  mark: Mark = [0, null],
): List {
  const plan = place.branch.list!;
  const [delivered, cursor, resume] = mark === true ? [plan.count, null] : mark;
  const list: List = {
    ...place,
    plan,
    rows: [],
    ranges: [],
    received: delivered,
    seen: new Set(),
    delivered,
    cursor,
    resume,
  };
  if (!plan.whole) list.stream ??= list;
  if (delivered < plan.count) {
    const start =
      cursor && plan.order.seekable ? { cursor, skip: 0 } : { skip: plan.skip + delivered };
    const count = plan.count - delivered;
    list.ranges.push({ list, ...start, stretch: 0, offset: delivered, count, batches: [] });
  }
  return list;
}

/** Whether a range needs a request. */
export function isIdle(range: Range): boolean {
  return range.count > 0 && !range.ended && range.expecting === undefined;
}

/** Whether a range is a root list that has not been asked for yet. */
export function isOpening({ list, batches, cursor }: Range): boolean {
  const fresh = list.weight === undefined && !batches.length && (!cursor || cursor === list.cursor);
  return fresh && list.parentId === undefined && !list.onComplete;
}

/** Splits a list's last range after `count` rows. The new one has to find its start by skipping. */
export function split(range: Range, count: number): void {
  const offset = range.offset + count;
  range.list.ranges.push({
    ...range,
    skip: count,
    offset,
    count: range.count - count,
    batches: [],
  });
  range.count = count;
}

/** Orders ranges as their next rows stand in the result, with a row before what is nested in it. */
export function byPosition(a: Range, b: Range): number {
  const [x, y] = [a.list.rank, b.list.rank];
  for (let index = 0; index <= x.length && index <= y.length; index++) {
    const difference = (x[index] ?? a.offset) - (y[index] ?? b.offset);
    if (difference) return difference;
  }
  return x.length - y.length;
}

/** How many rows there are in these rows of a branch, those nested in them included. */
export function countRows({ inner, list }: Branch, value: unknown): number {
  const objects = objectsIn(value);
  let count = list ? objects.length : 0;
  if (inner) {
    for (const object of objects) {
      for (const branch of inner(object)) count += countRows(branch, object[branch.key]);
    }
  }
  return count;
}
