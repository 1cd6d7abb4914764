import { compareCursors, hasSafeKey, orderOf, type Cursor } from "../pagination/subgraph/order.js";
import { fieldNode, HIDDEN, responseKey, type Field } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import type { Member, SchemaModel } from "../schema/model.js";
import { ValidationError } from "../selection/errors.js";

/** Where a row stands in an order: its key and its id, as they came off the wire. */
export type Place = Cursor;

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
export function mergeOrderOf(schema: SchemaModel, member: Member, list: Field): ListOrder {
  const order = orderOf(schema, member, list);
  if (order.by === "rank") {
    throw new ValidationError(
      `rowsAcross cannot merge the full-text search ${list.name}, as the server gives no rank`,
      " Use across, which keeps the sources apart.",
    );
  }
  const { key: keyName, keyType, idType, child } = order;
  const orderBy = child ? `${child.name}__${keyName}` : keyName;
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
  const ownKey = order.by === "id" ? id : leafField(keyName, "mergeKey");
  const key = child ? fieldNode(child.name, [fieldNode(keyName)], [], `${HIDDEN}mergeKey`) : ownKey;
  const isFragile = !hasSafeKey(order) && !selected.some((it) => it.name === child?.name);

  return {
    name: `${orderBy} ${order.descending ? "desc" : "asc"}`,
    fragile: isFragile ? child?.name : undefined,
    missing: [...new Set([id, key])].filter((it) => !selected.includes(it)),
    placeOf(object) {
      const value = object[responseKey(key)];
      const rowId = object[responseKey(id)] as string;
      return [child && value ? (value as WireObject)[keyName] : value, rowId];
    },
    compare: (a, b) => compareCursors(order, a, b),
  };
}
