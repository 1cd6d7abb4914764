import { toPlain } from "../selection/entity.js";
import { cellOf, cellText, isExactNumber } from "./cells.js";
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
  // Joined by hand, as an object would move a column named `2024` to the front.
  const keys = headings.map(({ name }, index) => `${index ? "," : ""}${JSON.stringify(name)}:`);
  const lines = rows.map((row) => {
    let line = "{";
    for (let index = 0; index < keys.length; index++) {
      const cell = cellOf(row, headings[index]!.name);
      line += keys[index] + jsonOf(floats ? rounded(cell) : cell);
    }
    return `${line}}\n`;
  });
  return lines.join("");
}

function jsonOf(cell: unknown): string {
  if (Number.isFinite(cell)) return cellText(cell);
  return isExactNumber(cell) ? `"${cellText(cell)}"` : JSON.stringify(toPlain(cell));
}

function rounded(cell: unknown): unknown {
  if (Array.isArray(cell)) return cell.map(rounded);
  return isExactNumber(cell) ? Number(cell) : cell;
}
