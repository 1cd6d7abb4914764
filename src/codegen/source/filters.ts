import { type FieldDefinitionNode, Kind } from "graphql";
import {
  type RowType,
  type SourceSchema,
  directive,
  fieldsOf,
  idTypeOf,
  isAggregation,
  isList,
  targetOf,
  typeNameOf,
} from "./source-schema.js";

const NUMBERS = ["BigDecimal", "BigInt", "Int", "Int8", "Timestamp"];

const EQUALITY = ["", "_not", "_in", "_not_in"];
const COMPARISON = ["", "_not", "_gt", "_lt", "_gte", "_lte", "_in", "_not_in"];
const AGGREGATED_COMPARISON = ["", "_gt", "_lt", "_gte", "_lte", "_in"];
const CONTAINS = ["_contains", "_not_contains"];
const AFFIXES = ["_starts_with", "_not_starts_with", "_ends_with", "_not_ends_with"];

/** The SDL of a type's `where` input. */
export function filterType(type: RowType, source: SourceSchema): string {
  const name = `${type.name.value}_filter`;
  const keys = fieldsOf(type)
    .filter((field) => !(isAggregation(type) && directive(field, "aggregate")))
    .flatMap((field) => keysOf(field, type, source));
  return `input ${name} {
    ${keys.join("\n")}
    "Filter for the block changed event." _change_block: BlockChangedFilter
    and: [${name}]
    or: [${name}]
  }`;
}

function keysOf(field: FieldDefinitionNode, owner: RowType, source: SourceSchema): string[] {
  const name = field.name.value;
  const target = targetOf(field, source);
  const child = target ? [`${name}_: ${target.name.value}_filter`] : [];
  if (target && !isAggregation(owner) && directive(field, "derivedFrom")) return child;

  const idType = target && idTypeOf(target, source);
  // A reference is compared as a `String` even to a `Bytes` id, and as an `Int` to an `Int8` id.
  const value = target ? (idType === "Int8" ? "Int" : "String") : typeNameOf(field);
  const operators = isList(field)
    ? listOperators(value === "String" && idType !== "Bytes")
    : valueOperators(value, owner, source);
  const keys = operators.map((operator) => {
    const takesList = isList(field) || operator.endsWith("_in");
    return `${name}${operator}: ${takesList ? `[${value}!]` : value}`;
  });
  return [...keys, ...child];
}

function listOperators(isText: boolean): string[] {
  return ["", "_not", ...(isText ? withNoCase(CONTAINS) : CONTAINS)];
}

function valueOperators(value: string, owner: RowType, source: SourceSchema): string[] {
  if (source.types.get(value)?.kind === Kind.ENUM_TYPE_DEFINITION) return EQUALITY;
  if (isAggregation(owner)) return NUMBERS.includes(value) ? AGGREGATED_COMPARISON : [""];
  if (value === "Boolean") return EQUALITY;
  if (value === "Bytes") return [...COMPARISON, ...CONTAINS];
  if (value === "String") return [...COMPARISON, ...withNoCase([...CONTAINS, ...AFFIXES])];
  return COMPARISON;
}

function withNoCase(operators: readonly string[]): string[] {
  return operators.flatMap((operator) => [operator, `${operator}_nocase`]);
}
