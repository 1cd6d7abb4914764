import { type EnumValueDefinitionNode, Kind, type TypeDefinitionNode, visit } from "graphql";
import { namedType } from "../load/build-schema.js";
import type { Side, Types } from "./pass.js";

/** Common types whose results can hold any side's enum values. */
export interface Widened {
  readonly definitions: TypeDefinitionNode[];
  /** For each enum whose results have more values, the enum that lists them all. */
  readonly resultEnums: ReadonlyMap<string, string>;
}

/**
 * An input may hold only the enum values that every side knows, but a result holds whatever its
 * side has. Where an enum is used both ways, results get one of their own: `AnyStatus` for `Status`.
 * Inputs keep the name, since a query's variables spell it.
 */
export function widenResultEnums(types: Types, sides: readonly Side[]): Widened {
  const { inputs, outputs } = usesOf(types);
  const resultEnums = new Map<string, string>();
  const definitions = [...types.values()].flatMap((type): TypeDefinitionNode[] => {
    if (type.kind !== Kind.ENUM_TYPE_DEFINITION) return [type];
    const own = type.name.value;
    if (!outputs.has(own)) return type.values?.length ? [type] : [];
    const values = new Map<string, EnumValueDefinitionNode>();
    for (const version of [type, ...sides.map((side) => side.types.get(own) as typeof type)]) {
      for (const value of version.values ?? []) {
        if (!values.has(value.name.value)) values.set(value.name.value, value);
      }
    }
    if (values.size === type.values?.length) return [type];
    let name = inputs.has(own) ? `Any${own}` : own;
    while (name !== own && sides.some((side) => side.types.has(name))) name += "_";
    resultEnums.set(own, name);
    const wide = { ...type, name: { ...type.name, value: name }, values: [...values.values()] };
    return name === own ? [wide] : [type, wide];
  });
  return { definitions: definitions.map((it) => renameResults(it, resultEnums)), resultEnums };
}

function usesOf(types: Types): { inputs: Set<string>; outputs: Set<string> } {
  const uses = { inputs: new Set<string>(), outputs: new Set<string>() };
  for (const type of types.values()) {
    for (const field of ("fields" in type && type.fields) || []) {
      const isOutput = field.kind === Kind.FIELD_DEFINITION;
      if (isOutput) uses.outputs.add(namedType(field.type).name.value);
      for (const input of isOutput ? (field.arguments ?? []) : [field]) {
        uses.inputs.add(namedType(input.type).name.value);
      }
    }
  }
  return uses;
}

function renameResults(
  type: TypeDefinitionNode,
  names: ReadonlyMap<string, string>,
): TypeDefinitionNode {
  if (names.size === 0) return type;
  return visit(type, {
    InputValueDefinition: () => false,
    NamedType(node) {
      const value = names.get(node.name.value);
      return value ? { ...node, name: { ...node.name, value } } : undefined;
    },
  });
}
