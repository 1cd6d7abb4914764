import type { Big } from "../schema/big.js";

/** The base of every generated class, and so of every object in a result. */
export class Entity {}

/** Thrown on reading a field that the query did not select. */
export class NoValueForField extends Error {
  override name = "NoValueForField";
  /** The type that has the field. */
  readonly on: string;
  readonly field: string;

  constructor(on: string, field: string) {
    super(`${on}.${field} has no value, as it was not selected. Add .${field} to the selection.`);
    this.on = on;
    this.field = field;
  }
}

/** What {@link toPlain} makes of a type. */
export type Plain<T> = unknown extends T
  ? T
  : T extends bigint | Big | Date
    ? string
    : T extends { toJSON(): infer Json }
      ? Json
      : T extends object
        ? { -readonly [Key in keyof T]: Plain<T[Key]> }
        : T;

/**
 * Copies a result, or any part of one, into plain data that JSON can hold. A `bigint` or a `Big`
 * becomes its digits, and any other value with a `toJSON` becomes what that gives.
 */
export function toPlain<T>(value: T): Plain<T> {
  return plain(value) as Plain<T>;
}

function plain(value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(plain);
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON === "function" && !(value instanceof Entity)) return plain(toJSON.call(value));
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, plain(inner)]));
}
