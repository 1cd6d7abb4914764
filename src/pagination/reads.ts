import { literalOf } from "../query/literal.js";
import { fieldNode, HIDDEN, type Field } from "../query/tree.js";
import type { SchemaModel } from "../schema/model.js";
import type { Budget } from "./budget.js";
import type { List, Range } from "./list.js";
import type { Stretch } from "./order.js";
import { costOf, resize, windowed, type Cost, type Sizing } from "./sizing.js";
import { withArguments } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";

/** Postgres walks over skipped rows, so a cursor is quicker than a `skip` much beyond this. */
const LONGEST_SKIP = 5000;

/** What one request asks of one range: windows that follow one another. */
export interface Read {
  readonly range: Range;
  readonly stretch: Stretch;
  /** Whether more of the list follows the stretch. */
  readonly partial: boolean;
  /** A hop fetches only keys, and only to move the cursor over rows that are to be skipped. */
  readonly hop: boolean;
  readonly skip: number;
  /** The size of each window, and their sum. */
  readonly windows: readonly number[];
  readonly total: number;
  readonly sizing: Sizing;
  readonly cost: Cost;
}

/** The most to ask of a range at once. */
export interface Portion {
  readonly windows: number;
  readonly rows: number;
}

/** The stretch that a range stands in, and how far `skip` can go there. */
export function locate(
  range: Range,
  budget: Budget,
): Pick<Read, "stretch" | "partial"> & { reach: number } {
  const stretches = range.list.plan.order.after(range.cursor, range.until);
  const stretch = stretches[range.stretch]!;
  const partial = range.stretch < stretches.length - 1;
  // Skipping past the end of a stretch does not tell by how much, and unstable pages overlap.
  const cap = stretch.unstable || (partial && range.skip) ? 0 : budget.caps.skip;
  return { stretch, partial, reach: range.cursor ? Math.min(cap, LONGEST_SKIP) : cap };
}

/** Plans the next read of a range. */
export function planRead(
  schema: SchemaModel,
  budget: Budget,
  range: Range,
  portion: Portion,
): Read {
  const { field, member } = range.list.branch;
  const { stretch, partial, reach } = locate(range, budget);
  const hop = !range.ids && range.skip > reach;
  const wanted = hop ? range.skip - reach : Math.min(range.count, portion.rows);
  const costOfRows = (count: number, sizing: Sizing): Cost => {
    const row = costOf(schema, schema.type(member.type), hop ? [] : field.selections, sizing);
    return { rows: count * (row.rows + 1), cells: count * row.cells };
  };
  const sizing = budget.fit((it) => costOfRows(Math.min(wanted, it.first), it));

  const skip = range.ids ? 0 : Math.min(range.skip, reach);
  const windows: number[] = [];
  let total = 0;
  do {
    const size = Math.min(sizing.first, wanted - total);
    // A last window that only the portion cuts short is not worth its query.
    const stub = size < sizing.first && wanted < range.count;
    if (total && (stub || budget.share(costOfRows(total + size, sizing)) > 1)) break;
    windows.push(size);
    total += size;
  } while (
    !hop &&
    total < wanted &&
    windows.length < portion.windows &&
    (range.ids || skip + total <= reach)
  );
  const cost = costOfRows(total, sizing);
  return { range, stretch, partial, hop, skip, windows, total, sizing, cost };
}

/** Root fields, and how to find what they asked for in the response. */
export interface Question {
  readonly fields: Field[];
  /** The rows of each window. `null` stands for a parent that was not found. */
  answer(data: WireObject): unknown[] | null;
}

/** Spells a read as root fields. `key` is unique, and names the first of them. */
export function questionOf(schema: SchemaModel, read: Read, key: string): Question | undefined {
  const { list, ids } = read.range;
  const { field, member } = list.branch;
  const rows = read.hop
    ? []
    : resize(schema, schema.type(member.type), field.selections, read.sizing);
  const base = { ...field, selections: list.plan.order.withKeys(rows) };

  let start = 0;
  const windows = read.windows.map((size, index): Field => {
    const [from, to] = [start, (start += size)];
    const window = ids
      ? windowed(withArguments(base, list.plan.order.only(ids.slice(from, to))), size, 0)
      : windowed(withArguments(base, read.stretch.arguments), size, read.skip + from);
    const alias = index ? `${key}_${index}` : key;
    return { ...window, alias: alias === field.name ? undefined : alias };
  });
  const answer = (holder: WireObject): unknown[] =>
    windows.map((it) => holder[it.alias ?? it.name]);
  if (list.parentId === undefined) return { fields: windows, answer };

  const parent = lookUp(schema, list, windows, HIDDEN + key);
  return (
    parent && {
      fields: [parent],
      answer(data) {
        const found = data[parent.alias!];
        return found === null ? null : answer((found ?? {}) as WireObject);
      },
    }
  );
}

/** The root field that gives a nested list's parent by its id. */
function lookUp(
  schema: SchemaModel,
  list: List,
  windows: Field[],
  alias: string,
): Field | undefined {
  const member = [...schema.type(schema.compact.query).members.values()].find(
    (it) => it.type === list.branch.parent && it.arguments.has("id"),
  );
  const shared = list.root.arguments.filter(({ name }) => /^(block|subgraphError)$/.test(name));
  const id = { name: "id", value: literalOf(list.parentId) };
  return member && fieldNode(member.name, windows, [id, ...shared], alias);
}
