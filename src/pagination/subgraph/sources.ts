import type { Field } from "../../query/tree.js";
import type { Member, SchemaModel } from "../../schema/model.js";
import { isNonNull } from "../../schema/type-ref.js";
import { keysOf, narrow, withEnums, type Filter, type FilterKeys } from "./arguments.js";
import { enumOf, hasSafeKey, type Order } from "./order.js";
import { canFilter, seekOf, type Seek } from "./seek.js";

/** Rows of a list that the server can give in the list's order, and how to move through them. */
export type Source = {
  readonly field: Field;
  readonly keys: FilterKeys;
  /** Absent where only `skip` moves on. */
  readonly seek?: Seek;
  /** Whether the order key can be selected on these rows. */
  readonly hasKey: boolean;
} & (
  | { readonly kind: "rows" }
  /** The bucket of an aggregation that is still open. */
  | { readonly kind: "open" }
  /** The rows with no key under a child's order: all that `keyed` lacks. `orderBy` puts them first. */
  | { readonly kind: "keyless"; readonly keyed: Filter; readonly orderBy: string }
);

/** The list as it is written, to be moved through by `skip`. */
export function plainSource(
  schema: SchemaModel,
  member: Member,
  field: Field,
  order: Order,
): Source {
  const keys = keysOf(schema, member.arguments.get("where"));
  return { kind: "rows", field, keys, hasKey: hasSafeKey(order) };
}

/**
 * Takes a list apart into what can be paged exactly. The groups follow one another, and the sources
 * in a group are to be merged. Most lists are one source. `parts` are those of its filter.
 */
export function sourcesOf(
  schema: SchemaModel,
  member: Member,
  parts: readonly Field[],
  order: Order,
): Source[][] {
  const plain = plainSource(schema, member, parts[0]!, order);
  const { keys } = plain;
  const seekable = (field: Field): Source => ({
    ...plain,
    field,
    hasKey: true,
    seek: seekOf(schema, keys, field, order),
  });

  // A filter applies to the rows of the open bucket before they are summed, so a cursor would change
  // the sums. The server refuses a child's order there, and says so.
  if (enumOf(plain.field, "current") === "include") {
    if (order.child) return [[plain]];
    return [[seekable(withEnums(plain.field, { current: "exclude" })), { ...plain, kind: "open" }]];
  }
  if (!order.child) return [parts.map(seekable)];

  const keyed = keyedFilter(schema, keys, order);
  if (!keyed)
    return [parts.map((field) => ({ ...plain, field, hasKey: plain.hasKey || parts.length > 1 }))];
  const orderBy = order.unstable
    ? standIn(schema, member, order.child)
    : enumOf(plain.field, "orderBy")!;
  const groups = [
    parts.map((field) => ({ ...seekable(field), field: narrow(field, keys, keyed) })),
    parts.map((field): Source => ({ kind: "keyless", field, keys, hasKey: false, keyed, orderBy })),
  ];
  return order.descending ? groups.reverse() : groups;
}

/** The filter for the rows whose child exists and has the key. */
function keyedFilter(schema: SchemaModel, keys: FilterKeys, order: Order): Filter | undefined {
  const holder = `${order.child!.name}_`;
  if (!keys.has(holder)) return undefined;
  if (isNonNull(order.keyType)) return { [holder]: {} };
  const canExclude = canFilter(keysOf(schema, keys.get(holder)), order.key, "_not");
  return canExclude ? { [holder]: { [`${order.key}_not`]: null } } : undefined;
}

/** A stable order with the same keyless rows as `child__id`. By id, they are spread over the list. */
function standIn(schema: SchemaModel, member: Member, child: Member): string {
  const orders = keysOf(schema, member.arguments.get("orderBy"));
  const field = [...schema.type(child.type).members.values()].find(
    ({ name, type }) =>
      name !== "id" &&
      isNonNull(type) &&
      schema.type(type).kind === "scalar" &&
      orders.has(`${child.name}__${name}`),
  );
  return field ? `${child.name}__${field.name}` : "id";
}
