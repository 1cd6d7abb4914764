import type { FieldDefinitionNode } from "graphql";
import { RESERVED_ENUM_VALUES } from "../load/introspection-document.js";
import {
  type RowType,
  type SourceSchema,
  directive,
  fieldsOf,
  isAggregation,
  isList,
  targetOf,
} from "./source-schema.js";

/** The SDL of a type's `orderBy` enum. */
export function orderType(type: RowType, source: SourceSchema): string {
  const comesLast = (field: FieldDefinitionNode): number =>
    isAggregation(type) && directive(field, "aggregate") ? 1 : 0;
  const values = fieldsOf(type)
    .toSorted((a, b) => comesLast(a) - comesLast(b))
    .flatMap((field) => [field.name.value, ...childOrders(field, source)])
    .filter((value) => !RESERVED_ENUM_VALUES.includes(value));
  return `enum ${type.name.value}_orderBy { ${values.join(" ")} }`;
}

function childOrders(field: FieldDefinitionNode, source: SourceSchema): string[] {
  const target = targetOf(field, source);
  if (!target || isList(field)) return [];
  return fieldsOf(target)
    .filter((child) => {
      // The server takes a reference to an aggregation for a plain value.
      const next = targetOf(child, source);
      return !isList(child) && (!next || isAggregation(next));
    })
    .map((child) => `${field.name.value}__${child.name.value}`);
}
