import { objectsIn } from "../../query/wire.js";
import type { WireObject } from "../../query/wire.js";
import { responseKey, type Field } from "../../query/tree.js";
import { PAGE_INFO } from "./requests.js";

/** A connection's field, its object in the result, and the keys of its lists of rows. */
export interface Listing {
  readonly field: Field;
  readonly value: WireObject;
  readonly keys: readonly string[];
}

/** Adds a page's rows. The list still starts where it did, and now ends where the page does. */
export function appendPage(listing: Listing, page: WireObject): void {
  const { value, keys } = listing;
  for (const key of keys) value[key] = objectsIn(value[key]).concat(objectsIn(page[key]));
  setEnd(listing, page[PAGE_INFO] as WireObject);
}

/** Takes back the rows of a list that had ended at `endCursor` before they were asked for. */
export function dropRows(listing: Listing, endCursor: unknown): void {
  const { value, keys } = listing;
  const end = { endCursor, hasNextPage: objectsIn(value[keys[0]!]).length > 0 };
  for (const key of keys) value[key] = [];
  value[PAGE_INFO] = end;
  setEnd(listing, end);
}

/** Writes `hasNextPage` and `endCursor` wherever the query selected them. */
function setEnd({ field, value }: Listing, end: WireObject): void {
  for (const info of (field.selections as Field[]).filter(({ name }) => name === "pageInfo")) {
    const object = value[responseKey(info)] as WireObject;
    for (const node of info.selections as Field[]) {
      object[responseKey(node)] = end[node.name] ?? object[responseKey(node)];
    }
  }
}
