import { compareWire } from "../pagination/compare.js";
import { argumentValue, fieldNode, HIDDEN, responseKey, type Field } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import { isComposite, type Member, type SchemaModel } from "../schema/model.js";
import { isNonNull } from "../schema/type-ref.js";
import { ValidationError } from "../selection/errors.js";

/** Where a row stands in an order: its key and its id, as they came off the wire. */
export type Place = readonly [key: unknown, id: unknown];

/** The order in which graph-node gives a root list. */
export interface ListOrder {
  /** The order in words, such as `amount desc`. */
  readonly name: string;
  /** A required reference that only the order needs. Selecting it fails where it dangles. */
  readonly fragile: string | undefined;
  /** The fields that `placeOf` reads and the list does not select. */
  readonly missing: readonly Field[];
  placeOf(row: WireObject): Place;
  compare(a: Place, b: Place): number;
}

/** Works out the order of a root list whose variables are written out. */
export function orderOf(schema: SchemaModel, member: Member, list: Field): ListOrder {
  if (member.arguments.has("text")) {
    throw new ValidationError(
      `rowsAcross cannot merge the full-text search ${list.name}, as the server gives no rank`,
      " Use across, which keeps the sources apart.",
    );
  }
  const text = (name: string): string | undefined =>
    (argumentValue(list.arguments, name) as { value?: string } | undefined)?.value;
  // Without `orderBy` the server ignores `orderDirection`, and gives an aggregation newest first.
  const isAggregation = member.arguments.has("interval");
  const orderBy = text("orderBy") ?? (isAggregation ? "timestamp" : "id");
  const isDescending = text("orderBy") ? text("orderDirection") === "desc" : isAggregation;

  // The key is the row's own field `name`, or the field `leaf` of the entity that it refers to.
  const row = schema.type(member.type);
  const [name = "", suffix] = row.members.has(orderBy) ? [orderBy] : orderBy.split(/__(.*)/);
  const holder = row.members.get(name)?.type ?? "";
  const leaf = isComposite(schema.type(holder)) ? (suffix ?? "id") : undefined;
  const keyType = leaf ? schema.type(holder).members.get(leaf)?.type : holder;
  const idType = row.members.get("id")?.type;
  if (!keyType || !idType) {
    throw new ValidationError(
      `rowsAcross finds no field for the order of ${list.name} by ${orderBy}`,
      " Order by a field that every source has.",
    );
  }

  const selected = list.selections.filter((it) => it.kind === "field");
  const leafField = (field: string, alias: string): Field =>
    selected.find((it) => it.name === field) ?? fieldNode(field, [], [], HIDDEN + alias);
  const id = leafField("id", "mergeId");
  const ownKey = name === "id" ? id : leafField(name, "mergeKey");
  const key = leaf ? fieldNode(name, [fieldNode(leaf)], [], `${HIDDEN}mergeKey`) : ownKey;
  const isFragile = leaf && isNonNull(holder) && !selected.some((it) => it.name === name);

  return {
    name: `${orderBy} ${isDescending ? "desc" : "asc"}`,
    fragile: isFragile ? name : undefined,
    missing: [...new Set([id, key])].filter((it) => !selected.includes(it)),
    placeOf(object) {
      const value = object[responseKey(key)];
      return [leaf && value ? (value as WireObject)[leaf] : value, object[responseKey(id)]];
    },
    compare: (a, b) =>
      (isDescending ? -1 : 1) *
      (compareWire(keyType, a[0], b[0]) || compareWire(idType, a[1], b[1])),
  };
}
