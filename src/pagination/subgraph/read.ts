import { fieldNode, type Field, type Selection } from "../../query/tree.js";
import type { SchemaModel } from "../../schema/model.js";
import type { Cost } from "../cost.js";
import type { Caps, Sizer } from "../sizer.js";
import { narrow, windowed, withEnums, without } from "./arguments.js";
import { costOf, LIST_BYTES, withInlinePages } from "./inline.js";
import { withId, withKeys } from "./order.js";
import type { ListBranch } from "./plan.js";
import { stretchOf, totalOf, type Question, type Range, type Walking } from "./range.js";
import type { Source } from "./sources.js";

/** Postgres walks over skipped rows, so a cursor is quicker than a `skip` much beyond this. */
const LONGEST_SKIP = 5000;

/** What one request asks of one range. */
export interface Read extends Question {
  readonly range: Range;
  readonly windows: readonly Field[];
  /** Whether it selects what the query does, or only keys. */
  readonly bringsRows: boolean;
  /** The caps under which the lists nested in its rows are asked for. */
  readonly caps: Caps;
  readonly cost: Cost;
}

/** What a lane's reads have in common. */
export interface Reader {
  readonly schema: SchemaModel;
  readonly sizer: Sizer;
  readonly branch: ListBranch;
  readonly source: Source;
  /** Whether its rows are only to be passed over, so that their keys will do. */
  readonly keysOnly: boolean;
}

/** The most to ask of a range at once. */
export interface Want {
  /** The rows that the list still needs of it. */
  readonly left: number;
  readonly rows: number;
  readonly windows: number;
}

/** How far `skip` can go where a range stands. */
export function reachOf(range: Walking, { source, sizer }: Reader): number {
  if (!source.seek) return sizer.caps.skip;
  const { unstable, isLast } = stretchOf(range, source);
  // Skipping past the end of a stretch does not tell by how much, and unstable pages overlap.
  if (unstable || (!isLast && range.skip)) return 0;
  return Math.min(sizer.stride, range.after ? LONGEST_SKIP : Infinity);
}

/** Plans the next read of a range that is neither done nor out of reach. */
export function readOf(range: Range, want: Want, reader: Reader): Read {
  const { source, branch } = reader;
  const { order } = branch.list;
  const { field, keys } = source;
  const unordered = without(field, "orderBy", "orderDirection");
  const { left } = want;

  switch (range.state) {
    case "walking": {
      const { filter, tied } = stretchOf(range, source);
      const narrowed = narrow(field, keys, filter);
      const list = tied ? withEnums(narrowed, { orderBy: "id" }) : narrowed;
      const reach = reachOf(range, reader);
      if (range.skip > reach) {
        const hop = keysRead(range, [list], withKeys(order, []), reader, range.skip - reach, reach);
        return { ...hop, isHop: true };
      }
      const most = { ...want, left: Math.min(left, range.count ?? Infinity) };
      return rowsRead(range, most, reader, range.skip, reach, (first, from) =>
        windowed(list, first, range.skip + from),
      );
    }
    case "trying": {
      const read = rowsRead(range, want, reader, range.skip, 0, (first) =>
        windowed(field, first, range.skip),
      );
      return { ...read, isEnough: totalOf(read) >= left };
    }
    case "fetching": {
      const all = without(unordered, "where");
      const most = { ...want, left: Math.min(left, range.ids.length) };
      return rowsRead(range, most, reader, 0, Infinity, (first, from) =>
        windowed(narrow(all, keys, { id_in: range.ids.slice(from, from + first) }), first),
      );
    }
    case "scanning": {
      const byId = withEnums(unordered, { orderBy: "id" });
      const list = narrow(byId, keys, { id_gt: range.found.at(-1)?.[1] });
      return keysRead(range, [list], withKeys(order, []), reader);
    }
    case "sifting": {
      const { orderBy, keyed } = source as Extract<Source, { kind: "keyless" }>;
      const downwards = withEnums(field, { orderBy, orderDirection: "desc" });
      const all = narrow(downwards, keys, { id_lt: range.below, id_gt: range.above });
      const most = order.descending && orderBy !== "id" ? left : Infinity;
      return keysRead(range, [all, narrow(all, keys, keyed)], withId([]), reader, most);
    }
    default: {
      const newest = { current: "exclude", orderBy: "timestamp", orderDirection: "desc" };
      return keysRead(range, [withEnums(field, newest)], [fieldNode("timestamp")], reader, 1);
    }
  }
}

/** A read of one page of keys from each list. */
function keysRead(
  range: Range,
  lists: readonly Field[],
  selections: readonly Selection[],
  reader: Reader,
  most = Infinity,
  skip = 0,
): Read {
  const costUnder = (caps: Caps): Cost =>
    costOfWindows(
      lists.map(() => Math.min(most, caps.first)),
      selections,
      caps,
      reader,
    );
  const caps = reader.sizer.fit(costUnder);
  const first = Math.min(most, caps.first);
  const windows = lists.map((list) => ({ ...windowed(list, first, skip), selections }));
  const cost = { ...costUnder(caps), skip };
  return { range, windows, sizes: lists.map(() => first), skip, bringsRows: false, caps, cost };
}

/** A read of windows that follow one another from `skip`, none of which may start beyond `reach`. */
function rowsRead(
  range: Range,
  want: Want,
  reader: Reader,
  skip: number,
  reach: number,
  windowAt: (first: number, from: number) => Field,
): Read {
  const { schema, sizer, branch, source, keysOnly } = reader;
  const own = keysOnly ? [] : branch.field.selections;
  const wanted = Math.min(want.left, want.rows);
  const idBytes = range.state === "fetching" ? range.ids[0]!.length + 3 : 0;
  const costWith = (sizes: readonly number[], caps: Caps): Cost => {
    const cost = costOfWindows(sizes, own, caps, reader);
    return { ...cost, bytes: cost.bytes + idBytes * totalOf({ sizes }) };
  };
  const caps = sizer.fit((it) => costWith([Math.min(wanted, it.first)], it));

  const sizes = [Math.min(wanted, caps.first)];
  for (let total = sizes[0]!; total < wanted && sizes.length < want.windows;) {
    const size = Math.min(caps.first, wanted - total);
    // A last window that ends before the list does is not worth its query.
    const isStub = size < caps.first && wanted < want.left;
    const cost = costWith([...sizes, size], caps);
    if (isStub || skip + total > reach || !sizer.allows(cost)) break;
    if (cost.windows > sizer.windows) break;
    sizes.push(size);
    total += size;
  }

  const inner = withInlinePages(schema, schema.type(branch.member.type), own, caps);
  const selections = source.hasKey ? withKeys(branch.list.order, inner) : withId(inner);
  const windows = sizes.map((size, index) => ({
    ...windowAt(size, index * caps.first),
    selections,
  }));
  const longest = range.state === "fetching" ? 0 : skip + (sizes.length - 1) * caps.first;
  const cost = { ...costWith(sizes, caps), skip: source.seek ? longest : 0 };
  return { range, windows, sizes, skip, bringsRows: !keysOnly, caps, cost };
}

function costOfWindows(
  sizes: readonly number[],
  selections: readonly Selection[],
  caps: Caps,
  { schema, branch }: Reader,
): Cost {
  const row = costOf(schema, schema.type(branch.member.type), selections, caps);
  const rows = totalOf({ sizes });
  return {
    complexity: rows * (row.complexity + 1),
    values: rows * row.values,
    bytes: sizes.length * (row.bytes + LIST_BYTES),
    windows: sizes.length * (row.windows + 1),
    rows,
    skip: 0,
  };
}
