import { fieldOf, isComposite, type NamedType, type SchemaModel } from "../schema/model.js";
import { collectFields, isCondition, isExcluded } from "./collect.js";
import { mergeSelections } from "./merge.js";
import { expandSynthetics, TYPENAME } from "./synthetics.js";
import type { Field, InlineFragment, Selection } from "./tree.js";

/**
 * Reduces bound selections to what is sent: no synthetic field, no condition, each field once, and
 * fragments only on an interface or union, where `__typename` tells which of them applied.
 */
export function flatten(
  schema: SchemaModel,
  type: NamedType,
  selections: readonly Selection[],
): Selection[] {
  const expanded = expandSynthetics(selections);
  const nodes =
    type.kind === "type"
      ? ([...collectFields(schema, type.name, expanded).values()] as Field[])
      : mergeSelections([TYPENAME, ...expanded.filter((node) => !isExcluded(node))]);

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
