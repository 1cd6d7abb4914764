import { isPlainObject } from "../query/literal.js";
import { Entity, toPlain } from "../selection/entity.js";
import { batchesOf, type Batch, type WriterOptions } from "./batches.js";
import { cellOf, cellPlace, cellText, isExactNumber } from "./cells.js";
import type { Rows } from "./headings.js";
import { numberModeOf, NumberTooLarge, toFloat } from "./numbers.js";

/** Options of {@link toNdjson}. */
export interface NdjsonOptions extends WriterOptions {
  /** Writes a `bigint` or a `Big` as a string (the default), or as a number, which may round it. */
  readonly numbers?: "exact" | "float";
  /** The same as `numbers: "float"`. */
  readonly floats?: boolean;
}

/** Yields text in chunks, with a line of JSON for each row. */
export async function* toNdjson(
  rows: Rows,
  options: NdjsonOptions = {},
): AsyncGenerator<string, void, undefined> {
  const floats = numberModeOf(options, ["exact", "float"]) === "float";
  for await (const batch of batchesOf(rows, { size: 1000 }, options)) {
    yield encodeNdjson(batch, floats);
  }
}

/** The lines of one batch. */
export function encodeNdjson({ headings, rows, offset }: Batch, floats: boolean): string {
  // Joined by hand, as an object would move a column named `2024` to the front.
  const keys = headings.map(({ name }, index) => `${index ? "," : ""}${JSON.stringify(name)}:`);
  const lines = rows.map((row, place) => {
    let line = "{";
    for (let index = 0; index < keys.length; index++) {
      const { name } = headings[index]!;
      const cell = cellOf(row, name);
      line += keys[index] + (floats ? floatJson(cell, name, offset + place) : exactJson(cell));
    }
    return `${line}}\n`;
  });
  return lines.join("");
}

function exactJson(cell: unknown): string {
  if (Number.isFinite(cell)) return cellText(cell);
  return isExactNumber(cell) ? `"${cellText(cell)}"` : JSON.stringify(toPlain(cell));
}

function floatJson(cell: unknown, column: string, row: number): string {
  if (isExactNumber(cell)) {
    const float = toFloat(cell);
    if (float === undefined) throw new NumberTooLarge(cellPlace(column, row), cell, "a float");
    return floatJson(float, column, row);
  }
  if (typeof cell === "number" && Number.isFinite(cell)) {
    // pandas reads digits with no exponent as an integer, and refuses one beyond 64 bits.
    return Math.abs(cell) > Number.MAX_SAFE_INTEGER ? cell.toExponential() : String(cell);
  }
  if (Array.isArray(cell))
    return `[${cell.map((it) => floatJson(it ?? null, column, row)).join()}]`;
  const hasFields =
    cell instanceof Entity || (isPlainObject(cell) && typeof cell.toJSON !== "function");
  if (!hasFields) return exactJson(cell);
  const fields = Object.entries(cell)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${JSON.stringify(key)}:${floatJson(value, column, row)}`);
  return `{${fields.join()}}`;
}
