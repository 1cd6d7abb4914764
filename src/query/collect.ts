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
): Map<string, Field | SyntheticSelection> {
  const fields = new Map<string, Field | SyntheticSelection>();
  const joined = new Map<string, Selection[]>();

  function add(node: Field | SyntheticSelection): void {
    const key = responseKey(node);
    const earlier = fields.get(key);
    if (!earlier) return void fields.set(key, node);
    const inner = joined.get(key) ?? [...earlier.selections];
    for (const it of node.selections) inner.push(it);
    joined.set(key, inner);
    fields.set(key, { ...earlier, selections: inner });
  }

  function visit(nodes: readonly Selection[]): void {
    for (const node of nodes) {
      if (node.kind === "fragmentSpread" || leftOut(node)) continue;
      if (node.kind !== "inlineFragment") add(node);
      else if (!node.on || schema.type(node.on).possibleTypes.includes(objectType)) {
        visit(node.selections);
      }
    }
  }

  visit(selections);
  return fields;
}
