import { collectFields } from "../query/collect.js";
import type { Selection } from "../query/tree.js";
import { mapValues } from "../results/kinds.js";
import { fieldOf, type NamedType, type SchemaModel } from "../schema/model.js";
import { itemType } from "../schema/type-ref.js";
import type { Data } from "../transform/transform.js";

/** A part of a result, and whether rows come after it. */
export interface Slice {
  readonly data: Data;
  readonly hasMore: boolean;
}

/** A result with only the rows from `start` to `end` of each list that no other list is above. */
export function sliceOf(
  schema: SchemaModel,
  root: NamedType,
  selections: readonly Selection[],
  result: Data,
  [start, end]: readonly [number, number],
): Slice {
  let hasMore = false;
  function slice(type: NamedType, inner: readonly Selection[], entity: Data): Data {
    const fields = collectFields(schema, type.name, inner);
    const values = mapValues(entity, (value, key) => {
      const node = fields.get(key);
      if (!value || node?.kind !== "field" || !node.selections.length) return value;
      const ref = fieldOf(type, node.name)!.type;
      if (!itemType(ref)) return slice(schema.type(ref), node.selections, value as Data);
      hasMore ||= (value as unknown[]).length > end;
      return (value as unknown[]).slice(start, end);
    });
    return Object.setPrototypeOf(values, Object.getPrototypeOf(entity)) as Data;
  }
  const data = slice(root, selections, result);
  return { data, hasMore };
}
