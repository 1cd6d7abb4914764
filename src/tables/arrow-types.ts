import type * as Arrow from "apache-arrow";
import { itemType, namedType, type TypeRef } from "../schema/type-ref.js";
import { cellText, isExactNumber } from "./cells.js";

/** How the cells of one column go into Arrow. */
export interface ArrowColumn {
  readonly type: Arrow.DataType;
  /** Takes a cell that is not null. Gives `undefined` for one that the type cannot hold. */
  convert(cell: unknown): unknown;
}

/** What a column with nothing but nulls is taken to hold, by its scalar. */
const STAND_INS: Readonly<Record<string, unknown>> = {
  Boolean: false,
  Int: 0,
  Float: 0,
  BigInt: 0n,
  BigDecimal: 0n,
  Int8: 0n,
  Timestamp: 0n,
};

/**
 * Chooses a column's type from its first cells, since a codec or a synthetic field can give any
 * value. Exact numbers are text: Arrow's widest decimal holds 76 digits, and a uint256 has 78.
 */
export function arrowColumn(
  arrow: typeof Arrow,
  declared: TypeRef | undefined,
  cells: readonly unknown[],
  floats: boolean,
): ArrowColumn {
  const scalar = namedType(declared ?? "");
  const given = cells.filter((cell) => cell !== null && cell !== undefined);
  const standIn = itemType(declared ?? "") ? [] : STAND_INS[scalar];
  const sample = given.length ? given : [standIn];
  const fitting = (
    type: Arrow.DataType,
    fits: (cell: unknown) => boolean,
    convert = (cell: unknown) => cell,
  ): ArrowColumn | undefined =>
    sample.every(fits)
      ? { type, convert: (cell) => (fits(cell) ? convert(cell) : undefined) }
      : undefined;

  if (sample.every(Array.isArray)) {
    const item = arrowColumn(arrow, itemType(declared ?? ""), sample.flat(), floats);
    return {
      type: new arrow.List(new arrow.Field("item", item.type, true)),
      convert(cell) {
        if (!Array.isArray(cell)) return undefined;
        const items = cell.map((it) => (it === null || it === undefined ? null : item.convert(it)));
        return items.includes(undefined) ? undefined : items;
      },
    };
  }
  const is = (kind: string) => (cell: unknown) => typeof cell === kind;
  return (
    fitting(new arrow.Bool(), is("boolean")) ??
    fitting(
      new arrow.Int32(),
      (it) => scalar === "Int" && typeof it === "number" && it === (it | 0),
    ) ??
    fitting(new arrow.Int64(), (it) => scalar === "Int8" && typeof it === "bigint") ??
    fitting(
      new arrow.TimestampMicrosecond("UTC"),
      (it) => scalar === "Timestamp" && (typeof it === "bigint" || it instanceof Date),
      (it) => (it instanceof Date ? BigInt(+it) * 1000n : it),
    ) ??
    fitting(
      new arrow.TimestampMillisecond("UTC"),
      (it) => it instanceof Date,
      (it) => BigInt(+(it as Date)),
    ) ??
    fitting(
      new arrow.Float64(),
      (it) => typeof it === "number" || (floats && isExactNumber(it)),
      Number,
    ) ?? { type: new arrow.Utf8(), convert: cellText }
  );
}

/** The Arrow data of converted cells. */
export function arrowData(arrow: typeof Arrow, type: Arrow.DataType, cells: unknown[]): Arrow.Data {
  const nullCount = cells.filter((cell) => cell === null).length;
  const nullBitmap = arrow.util.packBools(cells.map((cell) => cell !== null));
  const common = { length: cells.length, nullCount, nullBitmap };
  if (arrow.DataType.isList(type)) {
    const lists = cells as (unknown[] | null)[];
    let offset = 0;
    const valueOffsets = Int32Array.from([0, ...lists.map((it) => (offset += it?.length ?? 0))]);
    const child = arrowData(
      arrow,
      type.valueType,
      lists.flatMap((it) => it ?? []),
    );
    return arrow.makeData({ ...common, type, valueOffsets, child });
  }
  // The library's builder takes a timestamp as a float of milliseconds, which loses microseconds.
  if (arrow.DataType.isTimestamp(type)) {
    const data = BigInt64Array.from(cells, (cell) => (cell as bigint | null) ?? 0n);
    return arrow.makeData({ ...common, type, data });
  }
  // The builder would encode each text into an array of its own, which takes most of its time.
  if (arrow.DataType.isUtf8(type)) return arrow.makeData({ ...common, type, ...packText(cells) });
  const builder = arrow.makeBuilder({ type, nullValues: [null] });
  for (const cell of cells) builder.append(cell);
  return builder.finish().flush();
}

function packText(cells: readonly unknown[]): { data: Uint8Array; valueOffsets: Int32Array } {
  const encoder = new TextEncoder();
  const texts = cells.map((cell) => (cell ?? "") as string);
  // A UTF-16 unit takes at most three bytes.
  const data = new Uint8Array(texts.reduce((sum, text) => sum + 3 * text.length, 0));
  const valueOffsets = new Int32Array(texts.length + 1);
  texts.forEach((text, index) => {
    const start = valueOffsets[index]!;
    valueOffsets[index + 1] = start + encoder.encodeInto(text, data.subarray(start)).written;
  });
  return { data: data.subarray(0, valueOffsets.at(-1)), valueOffsets };
}
