import type { TypeRef } from "../schema/type-ref.js";
import { didYouMean } from "../selection/near-matches.js";
import type { Row } from "./types.js";

/** A column as a writer sees it. */
export interface Heading {
  readonly name: string;
  readonly type?: TypeRef | undefined;
}

/** A table, a stream of its rows, or any other objects with the same keys. */
export type Rows = Iterable<object> | AsyncIterable<object>;

/** Options of every writer. */
export interface WriterOptions {
  /** The columns to write, in order. Default: the table's, or else the keys of the first row. */
  readonly columns?: readonly string[];
}

/** Rows for a writer. Even an empty table has one batch, for its headings. */
export interface Batch {
  readonly headings: readonly Heading[];
  readonly rows: readonly Row[];
}

const known = /* @__PURE__ */ new WeakMap<object, readonly Heading[]>();

/** Remembers a table's columns, so that it can be written even if it is empty or a column all null. */
export function withHeadings<Table extends Rows>(
  table: Table,
  headings: readonly Heading[],
): Table {
  known.set(table, headings);
  return table;
}

/** Reads rows a batch at a time, and only as fast as the batches are taken. */
export async function* batchesOf(
  source: Rows,
  size: number,
  { columns }: WriterOptions,
): AsyncGenerator<Batch, void, undefined> {
  const own = known.get(source);
  let headings = columns?.map((name) => (own ? headingOf(own, name) : { name })) ?? own;
  let rows: Row[] = [];
  let count = 0;
  for await (const row of source as AsyncIterable<Row>) {
    headings ??= Object.keys(row).map((name) => ({ name }));
    if (!columns && !own) refuseStrays(row, headings, count);
    if (rows.length === size) {
      yield { headings, rows };
      rows = [];
    }
    rows.push(row);
    count++;
  }
  yield { headings: headings ?? [], rows };
}

function headingOf(headings: readonly Heading[], name: string): Heading {
  const found = headings.find((it) => it.name === name);
  if (found) return found;
  const names = headings.map((it) => it.name);
  throw new TypeError(`The table has no column "${name}".${didYouMean(name, names)}`);
}

function refuseStrays(row: Row, headings: readonly Heading[], index: number): void {
  const stray = Object.keys(row).find((key) => !headings.some(({ name }) => name === key));
  if (stray === undefined) return;
  throw new TypeError(
    `Row ${index + 1} has the key ${stray}, which the first row lacks. List the columns option.`,
  );
}
