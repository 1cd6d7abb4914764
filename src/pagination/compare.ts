import { Big } from "../schema/big.js";
import type { TypeRef } from "../schema/type-ref.js";

/** Whether graph-node orders a scalar as a number. */
export function isNumeric(type: TypeRef): boolean {
  return /^(Int8?|BigInt|BigDecimal|Timestamp)!?$/.test(type);
}

/** Compares two wire values of a scalar as Postgres does for graph-node, ascending: nulls last. */
export function compareWire(type: TypeRef, a: unknown, b: unknown): number {
  if (a === b) return 0;
  if (a === null || b === null) return a === null ? 1 : -1;
  // Rounding keeps the order of two numbers, unless it makes them equal.
  if (isNumeric(type)) return Number(a) - Number(b) || new Big(String(a)).cmp(String(b));
  // Text sorts by its UTF-8 bytes. That is by code point, where `<` would compare UTF-16 units.
  const [x, y] = [String(a), String(b)];
  let index = 0;
  while (index < x.length && x[index] === y[index]) index++;
  return (x.codePointAt(index) ?? -1) - (y.codePointAt(index) ?? -1);
}
