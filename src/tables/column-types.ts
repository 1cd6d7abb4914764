import { isBig, type Big } from "../schema/big.js";
import { itemType, namedType } from "../schema/type-ref.js";
import type { Batch } from "./batches.js";
import { cellOf, cellPlace, cellText, isExactNumber } from "./cells.js";
import type { Heading } from "./headings.js";
import {
  DECIMAL_PRECISION,
  DECIMAL_SCALE,
  NumberTooLarge,
  toDecimal,
  toFloat,
  type NumberMode,
} from "./numbers.js";

/** The type of a column in a format that has types: Arrow or Parquet. */
export type ColumnType =
  | { readonly kind: "Bool" | "Int32" | "Int64" | "Float64" | "Utf8" }
  | { readonly kind: "Timestamp"; readonly unit: "milliseconds" | "microseconds" }
  | { readonly kind: "Decimal"; readonly scale: number }
  | { readonly kind: "List"; readonly item: ColumnType };

/**
 * Chooses each column's type: by the schema, and by the first cells, since a codec or a synthetic
 * field can give any value.
 */
export function columnTypes({ headings, rows }: Batch, numbers: NumberMode): ColumnType[] {
  return headings.map((heading) => {
    const cells = rows.map((row) => cellOf(row, heading.name));
    return typeOf(heading, cells, numbers);
  });
}

/** The cells of each column, as its type stores them. Decimals and timestamps are integers. */
export function storedColumns(
  { headings, rows, offset }: Batch,
  types: readonly ColumnType[],
  numbers: NumberMode,
): unknown[][] {
  return headings.map(({ name }, column) => {
    function store(type: ColumnType, cell: unknown, index: number): unknown {
      if (cell === null || cell === undefined) return null;
      if (!fits(type, cell, numbers)) {
        throw new TypeError(
          `The column ${name} began as ${type.kind}, and its cell in row ${offset + index + 1} is not. Give it one type of value.`,
        );
      }
      if (type.kind === "List") return (cell as unknown[]).map((it) => store(type.item, it, index));
      const value = convert(type, cell);
      if (value !== undefined) return value;
      const label =
        type.kind === "Decimal" ? `DECIMAL(${DECIMAL_PRECISION},${type.scale})` : "a float";
      throw new NumberTooLarge(cellPlace(name, offset + index), cell as bigint | Big, label);
    }
    return rows.map((row, index) => store(types[column]!, cellOf(row, name), index));
  });
}

function typeOf(heading: Heading, cells: readonly unknown[], numbers: NumberMode): ColumnType {
  const given = cells.filter((cell) => cell !== null && cell !== undefined);
  const sample = given.length ? given : [standInFor(heading)];
  if (sample.every(Array.isArray)) {
    const item = { ...heading, type: itemType(heading.type ?? "") };
    return { kind: "List", item: typeOf(item, sample.flat(), numbers) };
  }
  const scalar = namedType(heading.type ?? "");
  const candidates: (ColumnType | false)[] = [
    { kind: "Bool" },
    scalar === "Int" && { kind: "Int32" },
    scalar === "Int8" && { kind: "Int64" },
    scalar === "Timestamp" && { kind: "Timestamp", unit: "microseconds" },
    { kind: "Timestamp", unit: "milliseconds" },
    numbers === "decimal" && { kind: "Decimal", scale: sample.some(isBig) ? DECIMAL_SCALE : 0 },
    { kind: "Float64" },
  ];
  // Exact numbers are text, as the widest decimal holds 76 digits and a uint256 has 78.
  return (
    candidates.find((type) => type && sample.every((cell) => fits(type, cell, numbers))) || {
      kind: "Utf8",
    }
  );
}

/** A value such as the column would hold, where it has nothing but nulls. */
function standInFor({ type = "", codec }: Heading): unknown {
  if (itemType(type)) return [];
  const scalar = namedType(type);
  const wire = scalar === "Boolean" ? false : scalar === "Int" || scalar === "Float" ? 0 : "0";
  try {
    return codec ? codec.decode(wire) : wire;
  } catch {
    return ""; // a codec of the user's own need not take a zero
  }
}

function fits(type: ColumnType, cell: unknown, numbers: NumberMode): boolean {
  switch (type.kind) {
    case "Bool":
      return typeof cell === "boolean";
    case "Int32":
      return typeof cell === "number" && cell === (cell | 0);
    case "Int64":
      return isInt64(cell);
    case "Timestamp":
      return cell instanceof Date || (type.unit === "microseconds" && isInt64(cell));
    case "Decimal":
      return type.scale ? isExactNumber(cell) : typeof cell === "bigint";
    case "Float64":
      return typeof cell === "number" || (numbers === "float" && isExactNumber(cell));
    case "List":
      return Array.isArray(cell);
    case "Utf8":
      return true;
  }
}

/** Takes a cell that fits. Gives `undefined` for a number that is too large. */
function convert(type: ColumnType, cell: unknown): unknown {
  switch (type.kind) {
    case "Timestamp":
      if (!(cell instanceof Date)) return cell;
      return BigInt(+cell) * (type.unit === "microseconds" ? 1000n : 1n);
    case "Decimal":
      return toDecimal(cell as bigint | Big, type.scale);
    case "Float64":
      return isExactNumber(cell) ? toFloat(cell) : cell;
    case "Utf8":
      return cellText(cell);
    default:
      return cell;
  }
}

function isInt64(cell: unknown): boolean {
  return typeof cell === "bigint" && BigInt.asIntN(64, cell) === cell;
}
