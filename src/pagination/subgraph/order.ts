import {
  argumentValue,
  fieldNode,
  HIDDEN,
  HIDDEN_ID,
  type Field,
  type Selection,
} from "../../query/tree.js";
import { idOf, type WireObject } from "../../query/wire.js";
import { isComposite, type Member, type SchemaModel } from "../../schema/model.js";
import { isNonNull, type TypeRef } from "../../schema/type-ref.js";
import { compareWire } from "../compare.js";

/** A place in a list: after the row with this key and id, or, with no id, before all with the key. */
export type Cursor = readonly [key: unknown, id: string | null];

/** What a list is ordered by. Ties are broken by id, in the same direction. */
export interface Order {
  /** The row's id, a field of the row, a field of a child that it refers to, or a search's rank. */
  readonly by: "id" | "field" | "child" | "rank";
  readonly descending: boolean;
  /** The field that holds the key, on the row or on its `child`. */
  readonly key: string;
  readonly keyType: TypeRef;
  readonly idType: TypeRef;
  readonly child?: Member;
  /** Whether the server leaves ties in no fixed order, as it does under `child__id`. */
  readonly unstable: boolean;
}

/** The response key of an order key that the query does not select. */
export const HIDDEN_KEY = `${HIDDEN}key`;

/** The value of an enum argument. */
export function enumOf(field: Field, name: string): string | undefined {
  return (argumentValue(field.arguments, name) as { value?: string } | undefined)?.value;
}

/** Works out the order of a list field from its arguments. */
export function orderOf(schema: SchemaModel, member: Member, field: Field): Order {
  const { members } = schema.type(member.type);
  // Without `orderBy` the server ignores `orderDirection`, and gives an aggregation newest first.
  const aggregation = member.arguments.has("interval");
  const given = enumOf(field, "orderBy");
  const orderBy = given ?? (aggregation ? "timestamp" : "id");
  const descending = given ? enumOf(field, "orderDirection") === "desc" : aggregation;

  const [name = "", suffix] = members.has(orderBy) ? [orderBy] : orderBy.split(/__(.*)/);
  const holder = members.get(name);
  const target = schema.type(holder?.type ?? "");
  const shared = { descending, idType: members.get("id")?.type ?? "", unstable: suffix === "id" };
  if (isComposite(target)) {
    const key = suffix ?? "id";
    const keyType = target.members.get(key)?.type ?? "";
    return { ...shared, by: "child", key, keyType, child: holder };
  }
  const by = member.arguments.has("text") ? "rank" : name === "id" ? "id" : "field";
  return { ...shared, by, key: name, keyType: holder?.type ?? "" };
}

/** Whether any row's key can be selected. A required reference that dangles would fail the request. */
export function hasSafeKey({ child }: Order): boolean {
  return !child || !isNonNull(child.type);
}

/** Selects `id`, out of the user's sight unless they select it themselves. */
export function withId(selections: readonly Selection[]): Selection[] {
  return withLeaf(selections, "id", HIDDEN_ID);
}

/** Selects what {@link cursorOf} reads. */
export function withKeys({ by, key, child }: Order, selections: readonly Selection[]): Selection[] {
  const identified = withId(selections);
  if (child) return [...identified, fieldNode(child.name, [fieldNode(key)], [], HIDDEN_KEY)];
  return by === "field" ? withLeaf(identified, key, HIDDEN_KEY) : identified;
}

function withLeaf(selections: readonly Selection[], name: string, alias: string): Selection[] {
  const has = selections.some(
    (it) => it.kind === "field" && it.name === name && (it.alias ?? alias) === alias,
  );
  return has ? [...selections] : [...selections, fieldNode(name, [], [], alias)];
}

/** The place after a row, or `null` if the row came without its keys or the order has none. */
export function cursorOf({ by, key }: Order, row: WireObject): Cursor | null {
  const id = idOf(row);
  if (id === undefined || by === "rank") return null;
  if (by === "id") return [null, id];
  const held = by === "field" && !(HIDDEN_KEY in row) ? row[key] : row[HIDDEN_KEY];
  if (held === undefined) return null;
  return [by === "child" && held ? (held as WireObject)[key] : held, id];
}

/** Compares two places as the list has them. */
export function compareCursors(order: Order, [a, x]: Cursor, [b, y]: Cursor): number {
  const sign = order.descending ? -1 : 1;
  const byKey = sign * compareWire(order.keyType, a, b);
  if (byKey || x === y) return byKey;
  if (x === null || y === null) return x === null ? -1 : 1;
  return sign * compareWire(order.idType, x, y);
}
