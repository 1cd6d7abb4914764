// Where Ponder's cursors fall short. Its order is total, so `offset` goes on exactly where they stop.
import { argumentValue, type Field } from "../../query/tree.js";
import type { WireObject } from "../../query/wire.js";
import { fieldOf, type Member } from "../../schema/model.js";
import { isNonNull } from "../../schema/type-ref.js";
import { isSet, ownValue, type Context } from "./fields.js";

/** Whether a connection can be continued by the number of its rows. Ponder has that from 0.14. */
export function takesOffset({ dialect }: Context, member: Member, field: Field): boolean {
  return dialect.name === "ponder" && member.arguments.has("offset") && !isSet(field, "after");
}

/**
 * Whether a connection's cursors may pass over rows. They compare in SQL, so none leads to a row
 * whose order key is null, or away from one. Behind the query's own cursor, that is the right answer.
 */
export function mayLoseNulls({ schema, dialect }: Context, member: Member, field: Field): boolean {
  if (dialect.name !== "ponder" || isSet(field, "after")) return false;
  const row = schema.type(fieldOf(schema.type(member.type), "items")!.type);
  const key = row.members.get(textOf(field, "orderBy"));
  return !!key && !isNonNull(key.type);
}

/** Whether such a cursor's last page, which brought the list to so many rows, is not its end. */
export function hasLostNulls(field: Field, page: WireObject, rows: number, added: number): boolean {
  // Descending, nulls come first: a cursor that leads anywhere has left them behind.
  if (added && textOf(field, "orderDirection") === "desc") return false;
  return !(rows >= (ownValue(page, "totalCount") as number));
}

function textOf(field: Field, name: string): string {
  const value = argumentValue(field.arguments, name);
  return value && "value" in value ? String(value.value) : "";
}
