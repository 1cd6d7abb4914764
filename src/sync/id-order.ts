import { compareWire } from "../pagination/compare.js";
import type { Table } from "./store.js";

/** Compares the ids of a table as the server does. */
export function idOrder({ columns }: Table): (a: string, b: string) => number {
  if (columns[0]!.type !== "Int8") return (a, b) => compareWire("String", a, b);
  return (a, b) => Number(BigInt(a) - BigInt(b));
}
