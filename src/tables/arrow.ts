import type * as Arrow from "apache-arrow";
import { arrowColumn, arrowData, type ArrowColumn } from "./arrow-types.js";
import { cellOf } from "./cells.js";
import { batchesOf, type Batch, type Rows, type WriterOptions } from "./headings.js";

/** Options of {@link toArrow}. */
export interface ArrowOptions extends WriterOptions {
  /** Writes a `BigInt` or a `BigDecimal` as `Float64`, which may round it. By default it is text. */
  readonly floats?: boolean;
  /** The IPC format: a `"file"` (Feather 2, the default) or a `"stream"`. */
  readonly format?: "file" | "stream";
}

/** The rows of a record batch. The first batch decides the columns' types. */
const BATCH_ROWS = 10_000;

/** Yields the bytes of Apache Arrow's IPC format in chunks. */
export async function* toArrow(
  rows: Rows,
  options: ArrowOptions = {},
): AsyncGenerator<Uint8Array, void, undefined> {
  const arrow = await import("apache-arrow");
  // The writer's own queue has no limit, so its bytes are taken after each batch.
  const chunks: Uint8Array[] = [];
  const sink = Object.assign(new arrow.AsyncByteQueue(), {
    write: (chunk: Uint8Array) => void chunks.push(chunk),
  });
  const Writer =
    options.format === "stream" ? arrow.RecordBatchStreamWriter : arrow.RecordBatchFileWriter;
  const writer = new Writer().reset(sink);

  let columns: ArrowColumn[] | undefined;
  for await (const batch of batchesOf(rows, BATCH_ROWS, options)) {
    columns ??= batch.headings.map(({ name, type }) =>
      arrowColumn(
        arrow,
        type,
        batch.rows.map((row) => cellOf(row, name)),
        !!options.floats,
      ),
    );
    writer.write(recordBatch(arrow, columns, batch));
    yield* chunks.splice(0);
  }
  writer.finish();
  yield* chunks;
}

function recordBatch(
  arrow: typeof Arrow,
  columns: readonly ArrowColumn[],
  { headings, rows }: Batch,
): Arrow.RecordBatch {
  const fields = headings.map(
    ({ name }, index) => new arrow.Field(name, columns[index]!.type, true),
  );
  const children = columns.map(({ type, convert }, index) => {
    const { name } = headings[index]!;
    const cells = rows
      .map((row) => cellOf(row, name))
      .map((cell) => (cell === null ? null : convert(cell)));
    if (!cells.includes(undefined)) return arrowData(arrow, type, cells);
    throw new TypeError(
      `The column ${name} began as ${String(type)}, and a later cell is not. Give it one type of value.`,
    );
  });
  const data = arrow.makeData({ type: new arrow.Struct(fields), length: rows.length, children });
  return new arrow.RecordBatch(new arrow.Schema(fields), data);
}
