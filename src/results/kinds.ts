import { Entity } from "../selection/entity.js";
import type { Data } from "../transform/transform.js";

/** Whether a value is an object, which `null` and a function are not. */
export function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

/** Whether an object's own keys are all that there is to it: an entity, or a plain object. */
export function isRecord(value: unknown): value is Data {
  if (!isObject(value) || Array.isArray(value)) return false;
  const prototype = Object.getPrototypeOf(value) as object | null;
  // Each realm, such as that of a Jest test, has an `Object.prototype` of its own.
  return value instanceof Entity || !prototype || !Object.getPrototypeOf(prototype);
}

/** Gives a record with the same keys and no class, with each value mapped. */
export function mapValues(record: object, map: (value: unknown, key: string) => unknown): Data {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}
