import { collectFields, isExcluded } from "../query/collect.js";
import { extractData } from "../query/extract.js";
import { inlineSpreads } from "../query/fragments.js";
import type { Document, Selection } from "../query/tree.js";
import type { Big } from "../schema/big.js";
import { fieldOf, type NamedType } from "../schema/model.js";
import { itemType } from "../schema/type-ref.js";
import { ValidationError } from "../selection/errors.js";
import { rootType } from "../selection/variables.js";
import type { Data } from "../transform/transform.js";

/** The entity type of a result's outermost list. */
export type RowOf<Result> = Result extends unknown
  ? { [Key in keyof Result]-?: RowIn<NonNullable<Result[Key]>> }[keyof Result]
  : never;

type RowIn<Value> = Value extends readonly (infer Row)[]
  ? NonNullable<Row> extends Leaf
    ? never
    : Row
  : Value extends Leaf
    ? never
    : RowOf<Value>;

type Leaf = string | number | bigint | boolean | Date | Big;

/** Finds a query's one outermost list, and gives the function that takes its rows from a page. */
export function rowsIn(document: Document): (page: Data) => unknown[] {
  const { schema, operation, fragments } = document;
  /** The keys to each list that no other is above: on the root, or lower down as in a connection. */
  function listsIn(type: NamedType, selections: readonly Selection[]): string[][] {
    const fields = (type.kind === "type" ? [type.name] : type.possibleTypes).flatMap((name) =>
      [...collectFields(schema, name, selections, (it) => isExcluded(it, document))].flatMap(
        ([key, node]) => {
          // Nothing is checked yet, as the query may name fields that a transform supplies.
          const ref = node.kind === "field" && fieldOf(schema.type(name), node.name)?.type;
          return ref && node.selections.length ? [{ key, ref, inner: node.selections }] : [];
        },
      ),
    );
    return fields.flatMap(({ key, ref, inner }) =>
      itemType(ref) ? [[key]] : listsIn(schema.type(ref), inner).map((keys) => [key, ...keys]),
    );
  }

  const lists = listsIn(
    rootType(schema, operation.kind),
    inlineSpreads(operation.selections, fragments),
  );
  const { size } = new Set(lists.map(String));
  if (size !== 1) {
    const problem = `rows needs exactly one root list, and the query has ${size}`;
    throw new ValidationError(problem, " Use pages.");
  }
  return (page) => (extractData(page, lists[0]!) ?? []) as unknown[];
}
