import { HIDDEN_ID } from "./tree.js";

/** An object as it came off the wire. */
export type WireObject = Record<string, unknown>;

/** The objects in a field's value: a list's rows, a reference's target, or none. */
export function objectsIn(value: unknown): WireObject[] {
  return Array.isArray(value) ? value : value ? [value as WireObject] : [];
}

/** The id of an object, whether the query or the runtime selected it. */
export function idOf(object: WireObject): string {
  return (object[HIDDEN_ID] ?? object.id) as string;
}
