import type { ParquetWriter, SchemaElement } from "hyparquet-writer";
import { batchesOf, type WriterOptions } from "./batches.js";
import { columnTypes, storedColumns, type ColumnType } from "./column-types.js";
import type { Rows } from "./headings.js";
import { DECIMAL_PRECISION, numberModeOf, type NumberMode } from "./numbers.js";

/** Options of {@link toParquet}. */
export interface ParquetOptions extends WriterOptions {
  /** The type of a `BigInt` or a `BigDecimal`. Default: `"exact"`, which is text. */
  readonly numbers?: NumberMode;
}

/** The rows of a row group. The first group decides the columns' types. */
const GROUP_ROWS = 10_000;

/** Yields the bytes of a Parquet file in chunks: a row group at a time, compressed with Snappy. */
export async function* toParquet(
  rows: Rows,
  options: ParquetOptions = {},
): AsyncGenerator<Uint8Array, void, undefined> {
  const numbers = numberModeOf(options);
  const parquet = await import("hyparquet-writer");
  const bytes = new parquet.ByteWriter();
  const takeBytes = (): Uint8Array => {
    const taken = bytes.getBytes().slice();
    bytes.index = 0; // its offset in the file goes on counting
    return taken;
  };

  let types: ColumnType[] | undefined;
  let writer: ParquetWriter | undefined;
  for await (const batch of batchesOf(rows, { size: GROUP_ROWS, hasFooter: true }, options)) {
    const names = batch.headings.map(({ name }) => name);
    if (!names.length) {
      throw new TypeError(
        "A Parquet file needs a column, and no row names one. List the columns option.",
      );
    }
    types ??= columnTypes(batch, numbers);
    writer ??= new parquet.ParquetWriter({
      writer: bytes,
      schema: [
        { name: "root", num_children: names.length },
        ...types.flatMap((type, index) => schemaOf(names[index]!, type)),
      ],
    });
    const columnData = storedColumns(batch, types, numbers).map((data, index) => ({
      name: names[index]!,
      data,
    }));
    await writer.write({ columnData, rowGroupSize: GROUP_ROWS });
    yield takeBytes();
  }
  await writer!.finish();
  yield takeBytes();
}

/** A column's part of the file's schema, which lists a tree depth first. */
function schemaOf(name: string, type: ColumnType): SchemaElement[] {
  const column = { name, repetition_type: "OPTIONAL", ...storageOf(type) } as const;
  if (type.kind !== "List") return [column];
  const list = { name: "list", repetition_type: "REPEATED", num_children: 1 } as const;
  return [column, list, ...schemaOf("element", type.item)];
}

function storageOf(type: ColumnType): Partial<SchemaElement> {
  switch (type.kind) {
    case "Bool":
      return { type: "BOOLEAN" };
    case "Int32":
      return { type: "INT32" };
    case "Int64":
      return { type: "INT64" };
    case "Float64":
      return { type: "DOUBLE" };
    case "Utf8":
      return { type: "BYTE_ARRAY", converted_type: "UTF8", logical_type: { type: "STRING" } };
    case "List":
      return { converted_type: "LIST", logical_type: { type: "LIST" }, num_children: 1 };
    case "Timestamp": {
      const unit = type.unit === "microseconds" ? "MICROS" : "MILLIS";
      return {
        type: "INT64",
        converted_type: `TIMESTAMP_${unit}`,
        logical_type: { type: "TIMESTAMP", isAdjustedToUTC: true, unit },
      };
    }
    case "Decimal": {
      const digits = { precision: DECIMAL_PRECISION, scale: type.scale };
      return {
        type: "FIXED_LEN_BYTE_ARRAY",
        type_length: 16,
        converted_type: "DECIMAL",
        logical_type: { type: "DECIMAL", ...digits },
        ...digits,
      };
    }
  }
}
