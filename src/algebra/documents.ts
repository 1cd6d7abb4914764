import { printRequest, printSelections, printValue } from "../query/print.js";
import type { Document, InputValue } from "../query/tree.js";
import { itemType } from "../schema/type-ref.js";
import { checkSelections } from "../selection/check.js";
import { checkConflicts } from "../selection/conflicts.js";
import { EmptySelection } from "../selection/errors.js";
import { countValues } from "../selection/limits.js";
import { Query } from "../selection/query.js";
import { rootType } from "../selection/variables.js";
import { mapFields } from "./selections.js";
import { holdersIn, isIterable, type Tree } from "./trees.js";
import { inferVariableDefinitions } from "./variables.js";

/** Checks a document and makes a query of it. The types are yours to state. */
export function toQuery<Result = Record<string, unknown>, Variables = Record<string, unknown>>(
  document: Document,
): Query<Result, Variables> {
  const { schema, operation, fragments } = document;
  const root = rootType(schema, operation.kind);
  if (!operation.selections.length) throw new EmptySelection(root.name);
  checkConflicts(schema, root, checkSelections({ schema, fragments }, root, operation.selections));
  return new Query(inferVariableDefinitions(document));
}

/** Whether a document selects a list, at any depth. */
export function containsList(document: Document): boolean {
  let found = false;
  mapFields(document, (field, member) => ((found ||= !!itemType(member?.type ?? "")), field));
  return found;
}

/** The GraphQL text of a tree or a value. */
export function print(it: Tree | InputValue): string {
  if (isValue(it)) {
    countValues([{ value: it }]);
    return printValue(it);
  }
  const tree = isIterable(it) ? [...it] : it;
  // This refuses what is no tree, or too deep a one.
  holdersIn(tree);
  if (isIterable(tree)) return printSelections([...tree]);
  if ("documents" in tree) return tree.documents.map(print).join("\n\n");
  if ("operation" in tree) return printRequest(tree.operation, tree.fragments).query;
  if ("variables" in tree) return printRequest(tree).query;
  return `fragment ${tree.name} on ${tree.on} ${print(tree.selections)}`;
}

function isValue(it: Tree | InputValue): it is InputValue {
  return !isIterable(it as Tree) && "kind" in it && !("selections" in it);
}
