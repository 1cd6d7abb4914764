import type * as Arrow from "apache-arrow";
import type { ColumnType } from "./column-types.js";
import { DECIMAL_PRECISION } from "./numbers.js";

/** Arrow's own object for a column's type. */
export function arrowType(arrow: typeof Arrow, type: ColumnType): Arrow.DataType {
  switch (type.kind) {
    case "List":
      return new arrow.List(new arrow.Field("item", arrowType(arrow, type.item), true));
    case "Decimal":
      return new arrow.Decimal(type.scale, DECIMAL_PRECISION, 128);
    case "Timestamp":
      return type.unit === "microseconds"
        ? new arrow.TimestampMicrosecond("UTC")
        : new arrow.TimestampMillisecond("UTC");
    default:
      return new arrow[type.kind]();
  }
}

/** The Arrow data of a column's stored cells. */
export function arrowData(arrow: typeof Arrow, type: Arrow.DataType, cells: unknown[]): Arrow.Data {
  const nullCount = cells.filter((cell) => cell === null).length;
  const nullBitmap = arrow.util.packBools(cells.map((cell) => cell !== null));
  const common = { length: cells.length, nullCount, nullBitmap };
  if (arrow.DataType.isList(type)) {
    const lists = cells as (unknown[] | null)[];
    const items = lists.flatMap((it) => it ?? []);
    const child = arrowData(arrow, type.valueType, items);
    return arrow.makeData({ ...common, type, valueOffsets: offsetsOf(lists), child });
  }
  // The library's builder takes a timestamp as a float of milliseconds, which loses microseconds.
  if (arrow.DataType.isTimestamp(type)) {
    const data = BigInt64Array.from(cells, (cell) => (cell as bigint | null) ?? 0n);
    return arrow.makeData({ ...common, type, data });
  }
  if (arrow.DataType.isDecimal(type)) {
    return arrow.makeData({ ...common, type, data: pack128(cells as (bigint | null)[]) });
  }
  // The builder would encode each text into an array of its own, which takes most of its time.
  if (arrow.DataType.isUtf8(type)) {
    const valueOffsets = offsetsOf(cells as (string | null)[]);
    const data = asciiBytes(cells.join(""));
    if (data) return arrow.makeData({ ...common, type, data, valueOffsets });
  }
  const builder = arrow.makeBuilder({ type, nullValues: [null] });
  for (const cell of cells) builder.append(cell);
  return builder.finish().flush();
}

/** Where each cell starts when all are joined, and where the last ends. */
function offsetsOf(cells: readonly (ArrayLike<unknown> | null)[]): Int32Array {
  const offsets = new Int32Array(cells.length + 1);
  cells.forEach((cell, index) => (offsets[index + 1] = offsets[index]! + (cell?.length ?? 0)));
  return offsets;
}

function pack128(integers: readonly (bigint | null)[]): Uint32Array {
  const halves = new BigInt64Array(2 * integers.length);
  integers.forEach((integer, index) => {
    halves[2 * index] = integer ?? 0n;
    halves[2 * index + 1] = (integer ?? 0n) >> 64n;
  });
  return new Uint32Array(halves.buffer);
}

/** The bytes of text that is all ASCII, as ids and numbers are. */
function asciiBytes(text: string): Uint8Array | undefined {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f) return undefined;
    bytes[index] = code;
  }
  return bytes;
}
