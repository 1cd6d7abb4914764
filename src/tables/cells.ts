import { Big, isBig } from "../schema/big.js";
import { toPlain } from "../selection/entity.js";
import type { Row } from "./types.js";

/** A row's cell. One that it lacks is null, whatever the row inherits under that name. */
export function cellOf(row: Row, name: string): unknown {
  return Object.hasOwn(row, name) ? (row[name] ?? null) : null;
}

/** Whether a cell holds a number that a float could round. */
export function isExactNumber(cell: unknown): cell is bigint | Big {
  return typeof cell === "bigint" || isBig(cell);
}

/** A cell as text: a number with every digit and no exponent, a date in ISO 8601, a list as JSON. */
export function cellText(cell: unknown): string {
  if (isBig(cell)) return cell.toFixed();
  if (typeof cell === "number" && String(cell).includes("e")) return new Big(cell).toFixed();
  if (typeof cell !== "object") return String(cell);
  const plain = toPlain(cell);
  return typeof plain === "string" ? plain : JSON.stringify(plain);
}

/** Names a cell in an error. Rows count from one there. */
export function cellPlace(column: string, index: number): string {
  return `The column ${column} in row ${index + 1}`;
}
