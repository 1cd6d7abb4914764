import { batchesOf, type Batch, type WriterOptions } from "./batches.js";
import { cellOf, cellText } from "./cells.js";
import type { Rows } from "./headings.js";

/** Options of {@link toCsv}. */
export interface CsvOptions extends WriterOptions {
  /**
   * Whether text that a spreadsheet would run as a formula gets an apostrophe in front. Turn it off
   * only for a file that a program will read. Default: `true`.
   */
  readonly escapeFormulas?: boolean;
  /** Whether the first line names the columns. Turn it off to add to a file. Default: `true`. */
  readonly header?: boolean;
}

/** Turns a batch into text. The header belongs to the first. */
export type Encoder = (batch: Batch, isFirst: boolean) => string;

const FORMULA = /^(?:[\t\r]|\s*[=+\-@\uFF1D\uFF0B\uFF0D\uFF20])/;
const NEGATIVE_NUMBER = /^-\d+(\.\d+)?$/;

/** Yields CSV text in chunks: a header, then a line for each row. A null is an empty field. */
export async function* toCsv(
  rows: Rows,
  options: CsvOptions = {},
): AsyncGenerator<string, void, undefined> {
  const encode = await csvEncoder(options);
  let isFirst = options.header ?? true;
  for await (const batch of batchesOf(rows, { size: 1000 }, options)) {
    yield encode(batch, isFirst);
    isFirst = false;
  }
}

/** Loads the CSV library, in the build that suits the platform. */
export async function csvEncoder({ escapeFormulas = true }: CsvOptions = {}): Promise<Encoder> {
  const { stringify } = await (typeof Buffer === "undefined"
    ? import("csv-stringify/browser/esm/sync")
    : import("csv-stringify/sync"));

  // The library's own escaping would also turn a negative `Big` into text.
  function field(cell: unknown): string | null {
    if (cell === null) return null;
    const text = cellText(cell);
    return escapeFormulas && FORMULA.test(text) && !NEGATIVE_NUMBER.test(text) ? `'${text}` : text;
  }

  return ({ headings, rows }, isFirst) => {
    // Readers pass over an empty line, so a lone null is written as `""`.
    const blank = headings.length === 1 ? "" : null;
    const records = rows.map((row) =>
      headings.map(({ name }) => field(cellOf(row, name)) ?? blank),
    );
    if (isFirst && headings.length) records.unshift(headings.map(({ name }) => field(name)));
    return stringify(records, { quoted_match: /^$/ });
  };
}
