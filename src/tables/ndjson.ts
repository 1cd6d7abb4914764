import { toPlain } from "../selection/entity.js";
import { isExactNumber } from "./cells.js";
import { batchesOf, type Batch, type Rows, type WriterOptions } from "./headings.js";

/** Options of {@link toNdjson}. */
export interface NdjsonOptions extends WriterOptions {
  /** Writes a `bigint` or a `Big` as a JSON number, which may round it. By default it is a string. */
  readonly floats?: boolean;
}

/** Yields text in chunks, with a line of JSON for each row. */
export async function* toNdjson(
  rows: Rows,
  options: NdjsonOptions = {},
): AsyncGenerator<string, void, undefined> {
  for await (const batch of batchesOf(rows, 1000, options)) yield encodeNdjson(batch, options);
}

/** The lines of one batch. */
export function encodeNdjson({ headings, rows }: Batch, { floats }: NdjsonOptions = {}): string {
  const convert = floats ? (cell: unknown) => toPlain(rounded(cell)) : toPlain;
  const keys = headings.map(({ name }) => `${JSON.stringify(name)}:`);
  // Joined by hand, as an object would move a column named `2024` to the front.
  const pairs = (row: Batch["rows"][number]): string[] =>
    headings.map(({ name }, index) => keys[index] + JSON.stringify(convert(row[name] ?? null)));
  return rows.map((row) => `{${pairs(row).join()}}\n`).join("");
}

function rounded(cell: unknown): unknown {
  if (Array.isArray(cell)) return cell.map(rounded);
  return isExactNumber(cell) ? Number(cell) : cell;
}
