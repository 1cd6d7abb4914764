import {
  fieldOf,
  isComposite,
  overlap,
  type NamedType,
  type SchemaModel,
} from "../schema/model.js";
import { collectFields, isCondition, isExcluded } from "./collect.js";
import { mergeSelections } from "./merge.js";
import { expandSynthetics, TYPENAME } from "./synthetics.js";
import { fieldNode, HIDDEN_ID, type Field, type InlineFragment, type Selection } from "./tree.js";

/**
 * Reduces bound selections to what is sent: no synthetic field, no condition, each field once, and
 * fragments only on an interface or union, where `__typename` tells which of them applied.
 */
export function flatten(
  schema: SchemaModel,
  type: NamedType,
  selections: readonly Selection[],
): Selection[] {
  // The id names the row in the error of a synthetic field.
  const id = selections.some(isComputed) && type.members.get("id");
  const isLeaf = id && !id.arguments.size && !isComposite(schema.type(id.type));
  const expanded = [
    ...expandSynthetics(selections),
    ...(isLeaf ? [fieldNode("id", [], [], HIDDEN_ID)] : []),
  ];
  const applies = (node: Selection): boolean =>
    !isExcluded(node) &&
    (node.kind !== "inlineFragment" || overlap(type, schema.type(node.on ?? type.name)));
  const nodes =
    type.kind === "type"
      ? ([...collectFields(schema, type.name, expanded).values()] as Field[])
      : mergeSelections([TYPENAME, ...expanded.filter(applies)]);

  const flat = (nodes as (Field | InlineFragment)[]).map((node): Selection => {
    const inner = schema.type(
      node.kind === "field" ? fieldOf(type, node.name)!.type : (node.on ?? type.name),
    );
    return {
      ...node,
      directives: node.directives?.filter((directive) => !isCondition(directive)),
      selections: isComposite(inner) ? flatten(schema, inner, node.selections) : [],
    };
  });
  return flat.length ? flat : [TYPENAME];
}

function isComputed(node: Selection): boolean {
  return (
    node.kind === "synthetic" ||
    (node.kind === "inlineFragment" && node.selections.some(isComputed))
  );
}
