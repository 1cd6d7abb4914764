import { extentOf } from "../pagination/extent.js";
import { collectFields, isExcluded } from "../query/collect.js";
import { inlineSpreads } from "../query/fragments.js";
import type { Document, Field } from "../query/tree.js";
import { fieldOf } from "../schema/model.js";

/** The root field of a query on a subgraph, if it has only one and that is a list to page. */
export function rootListOf(document: Document): Field | undefined {
  const { schema, operation, fragments } = document;
  const root = schema.type(schema.compact.query);
  const selections = inlineSpreads(operation.selections, fragments);
  const [field, another] = collectFields(schema, root.name, selections, (node) =>
    isExcluded(node, document),
  ).values();
  if (!schema.isSubgraph || field?.kind !== "field" || another) return undefined;
  const member = fieldOf(root, field.name);
  return member && extentOf(member, { ...field, arguments: [] }) && field;
}
