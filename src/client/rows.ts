import { collectFields } from "../query/collect.js";
import { inlineSpreads } from "../query/fragments.js";
import type { Document } from "../query/tree.js";
import { fieldOf } from "../schema/model.js";
import { itemType } from "../schema/type-ref.js";
import { ValidationError } from "../selection/errors.js";
import { rootType } from "../selection/variables.js";
import type { Data } from "../transform/transform.js";

/** The entity type of a result's root list. */
export type RowOf<Result> = {
  [Key in keyof Result]-?: NonNullable<Result[Key]> extends readonly (infer Row)[] ? Row : never;
}[keyof Result];

/** Finds a query's one root list, and gives the function that takes its rows from a page. */
export function rowsIn({ schema, operation, fragments }: Document): (page: Data) => unknown[] {
  const root = rootType(schema, operation.kind);
  // Nothing is checked yet, as the query may name fields that a transform supplies.
  const selections = inlineSpreads(operation.selections, fragments);
  const lists = [...collectFields(schema, root.name, selections)].filter(
    ([, node]) => node.kind === "field" && itemType(fieldOf(root, node.name)?.type ?? ""),
  );
  if (lists.length !== 1) {
    const problem = `rows needs exactly one root list, and the query has ${lists.length}`;
    throw new ValidationError(problem, " Use pages.");
  }
  return (page) => (page[lists[0]![0]] ?? []) as unknown[];
}
