import { arrowData, arrowType } from "./arrow-data.js";
import { batchesOf, type WriterOptions } from "./batches.js";
import { columnTypes, storedColumns, type ColumnType } from "./column-types.js";
import type { Rows } from "./headings.js";
import { numberModeOf, type NumberMode } from "./numbers.js";

/** Options of {@link toArrow}. */
export interface ArrowOptions extends WriterOptions {
  /** The type of a `BigInt` or a `BigDecimal`. Default: `"exact"`, which is text. */
  readonly numbers?: NumberMode;
  /** The same as `numbers: "float"`. */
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
  const numbers = numberModeOf(options);
  const arrow = await import("apache-arrow");
  // The writer's own queue has no limit, so its bytes are taken after each batch.
  const chunks: Uint8Array[] = [];
  const sink = Object.assign(new arrow.AsyncByteQueue(), {
    write: (chunk: Uint8Array) => void chunks.push(chunk),
  });
  const hasFooter = options.format !== "stream";
  const Writer = hasFooter ? arrow.RecordBatchFileWriter : arrow.RecordBatchStreamWriter;
  const writer = new Writer().reset(sink);

  let types: ColumnType[] | undefined;
  for await (const batch of batchesOf(rows, { size: BATCH_ROWS, hasFooter }, options)) {
    types ??= columnTypes(batch, numbers);
    const fields = types.map(
      (type, index) => new arrow.Field(batch.headings[index]!.name, arrowType(arrow, type), true),
    );
    const children = storedColumns(batch, types, numbers).map((cells, index) =>
      arrowData(arrow, fields[index]!.type, cells),
    );
    const { length } = batch.rows;
    const data = arrow.makeData({ type: new arrow.Struct(fields), length, children });
    writer.write(new arrow.RecordBatch(new arrow.Schema(fields), data));
    yield* chunks.splice(0);
  }
  writer.finish();
  yield* chunks;
}
