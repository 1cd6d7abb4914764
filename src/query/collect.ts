import type { SchemaModel } from "../schema/model.js";
import {
  argumentValue,
  responseKey,
  type Directive,
  type Document,
  type Field,
  type Selection,
  type SyntheticSelection,
} from "./tree.js";

/** Whether a directive is `@include` or `@skip`. */
export function isCondition({ name }: Directive): boolean {
  return name === "include" || name === "skip";
}

/** Whether `@include` or `@skip` leaves the selection out. A variable counts only with its document. */
export function isExcluded(node: Selection, document?: Document): boolean {
  return !!(node as Field).directives?.some((directive) => {
    const given = argumentValue(directive.arguments, "if");
    const name = given?.kind === "variable" ? given.name : "";
    const literal = document?.operation.variables.find((it) => it.name === name)?.default ?? given;
    const condition = document?.variables[name] ?? (literal as { value?: unknown })?.value;
    return isCondition(directive) && condition === (directive.name === "skip");
  });
}

/**
 * What an object of the given type holds in a response, by key and in order: the specification's
 * CollectFields. Named fragments must have been inlined.
 */
export function collectFields(
  schema: SchemaModel,
  objectType: string,
  selections: readonly Selection[],
  leftOut: (node: Selection) => boolean = isExcluded,
  fields = new Map<string, Field | SyntheticSelection>(),
): Map<string, Field | SyntheticSelection> {
  for (const node of selections) {
    if (node.kind === "fragmentSpread" || leftOut(node)) continue;
    if (node.kind !== "inlineFragment") {
      const earlier = fields.get(responseKey(node));
      fields.set(
        responseKey(node),
        earlier ? { ...earlier, selections: [...earlier.selections, ...node.selections] } : node,
      );
    } else if (!node.on || schema.type(node.on).possibleTypes.includes(objectType)) {
      collectFields(schema, objectType, node.selections, leftOut, fields);
    }
  }
  return fields;
}
