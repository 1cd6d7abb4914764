import {
  type ConstDirectiveNode,
  type DefinitionNode,
  type DocumentNode,
  type FieldDefinitionNode,
  type InputValueDefinitionNode,
  type IntrospectionDirective,
  type IntrospectionField,
  type IntrospectionInputValue,
  type IntrospectionSchema,
  type IntrospectionType,
  type IntrospectionTypeRef,
  Kind,
  type NameNode,
  type NamedTypeNode,
  type NonNullTypeNode,
  OperationTypeNode,
  type StringValueNode,
  type TypeNode,
  assertName,
  parseConstValue,
  specifiedDirectives,
} from "graphql";
import { BUILT_IN_TYPES } from "./build-schema.js";
import { SchemaLoadError } from "../../node/schema-load-error.js";

const BUILT_IN_DIRECTIVES = new Set(specifiedDirectives.map(({ name }) => name));

/** graph-node lists every field in an `orderBy` enum, even one whose name no enum value may have. */
export const RESERVED_ENUM_VALUES: readonly string[] = ["true", "false", "null"];

/**
 * Restates an introspection result as definitions, so that it is checked and built as SDL is.
 * Unlike `buildClientSchema`, this takes a missing list as empty and keeps default values as written.
 */
export function introspectionDocument(schema: IntrospectionSchema, origin: string): DocumentNode {
  function convert<T extends { name?: string }>(
    items: readonly T[],
    toDefinition: (item: T) => DefinitionNode,
  ): DefinitionNode[] {
    return items.map((item) => {
      try {
        return toDefinition(item);
      } catch (error) {
        throw new SchemaLoadError(
          `${origin} has a malformed entry for ${JSON.stringify(item?.name)} ` +
            `(${(error as Error).message}). Save the result of a full introspection query.`,
        );
      }
    });
  }

  const types = schema.types.filter((type) => !BUILT_IN_TYPES.has(type?.name));
  const directives = (Array.isArray(schema.directives) ? schema.directives : []).filter(
    (directive) => directive?.locations?.length && !BUILT_IN_DIRECTIVES.has(directive.name),
  );
  return {
    kind: Kind.DOCUMENT,
    definitions: [
      ...(schema.queryType ? convert([{ ...schema, name: "schema" }], rootsDefinition) : []),
      ...convert(directives, directiveDefinition),
      ...convert(types, typeDefinition),
    ],
  };
}

function rootsDefinition(schema: IntrospectionSchema): DefinitionNode {
  const roots = [
    [OperationTypeNode.QUERY, schema.queryType],
    [OperationTypeNode.MUTATION, schema.mutationType],
    [OperationTypeNode.SUBSCRIPTION, schema.subscriptionType],
  ] as const;
  return {
    kind: Kind.SCHEMA_DEFINITION,
    description: descriptionOf(schema),
    operationTypes: roots.flatMap(([operation, root]) =>
      // Some servers name a root type that they do not list.
      root && schema.types.some((type) => type?.name === root.name)
        ? [{ kind: Kind.OPERATION_TYPE_DEFINITION, operation, type: reference(root) } as const]
        : [],
    ),
  };
}

function directiveDefinition(directive: IntrospectionDirective): DefinitionNode {
  return {
    kind: Kind.DIRECTIVE_DEFINITION,
    ...heading(directive),
    arguments: directive.args?.map(inputValue),
    repeatable: directive.isRepeatable ?? false,
    locations: directive.locations.map(nameNode),
  };
}

function typeDefinition(type: IntrospectionType): DefinitionNode {
  switch (type.kind) {
    case "SCALAR":
      return {
        kind: Kind.SCALAR_TYPE_DEFINITION,
        ...heading(type),
        directives: type.specifiedByURL
          ? [applied("specifiedBy", { url: type.specifiedByURL })]
          : [],
      };
    case "OBJECT":
    case "INTERFACE":
      return {
        kind: type.kind === "OBJECT" ? Kind.OBJECT_TYPE_DEFINITION : Kind.INTERFACE_TYPE_DEFINITION,
        ...heading(type),
        interfaces: type.interfaces?.map(reference),
        fields: type.fields?.map(field),
      };
    case "UNION":
      return {
        kind: Kind.UNION_TYPE_DEFINITION,
        ...heading(type),
        types: type.possibleTypes?.map(reference),
      };
    case "ENUM":
      return {
        kind: Kind.ENUM_TYPE_DEFINITION,
        ...heading(type),
        values: type.enumValues
          ?.filter((value) => !RESERVED_ENUM_VALUES.includes(value.name))
          .map((value) => ({
            kind: Kind.ENUM_VALUE_DEFINITION,
            ...heading(value),
            directives: deprecation(value),
          })),
      };
    case "INPUT_OBJECT":
      return {
        kind: Kind.INPUT_OBJECT_TYPE_DEFINITION,
        ...heading(type),
        directives: type.isOneOf ? [applied("oneOf", {})] : [],
        fields: type.inputFields?.map(inputValue),
      };
    default:
      throw new Error("it has no known kind");
  }
}

function field(source: IntrospectionField): FieldDefinitionNode {
  return {
    kind: Kind.FIELD_DEFINITION,
    ...heading(source),
    arguments: source.args?.map(inputValue),
    type: typeNode(source.type),
    directives: deprecation(source),
  };
}

function inputValue(source: IntrospectionInputValue): InputValueDefinitionNode {
  const { defaultValue } = source;
  return {
    kind: Kind.INPUT_VALUE_DEFINITION,
    ...heading(source),
    type: typeNode(source.type),
    defaultValue: defaultValue == null ? undefined : literal(String(defaultValue)),
    directives: deprecation(source),
  };
}

/** Old servers print a string default without its quotes. */
function literal(text: string): InputValueDefinitionNode["defaultValue"] {
  try {
    return parseConstValue(text, { noLocation: true });
  } catch {
    return { kind: Kind.STRING, value: text };
  }
}

function typeNode(type: IntrospectionTypeRef | undefined): TypeNode {
  if (!type) throw new Error("a type is missing");
  if (type.kind === "LIST") return { kind: Kind.LIST_TYPE, type: typeNode(type.ofType) };
  if (type.kind !== "NON_NULL") return reference(type);
  return { kind: Kind.NON_NULL_TYPE, type: typeNode(type.ofType) as NonNullTypeNode["type"] };
}

function reference({ name }: { name: string }): NamedTypeNode {
  return { kind: Kind.NAMED_TYPE, name: nameNode(name) };
}

function nameNode(name: string): NameNode {
  return { kind: Kind.NAME, value: assertName(name) };
}

function heading(source: { name: string; description?: string | null }): {
  name: NameNode;
  description: StringValueNode | undefined;
} {
  return { name: nameNode(source.name), description: descriptionOf(source) };
}

function descriptionOf(source: { description?: string | null }): StringValueNode | undefined {
  const value = source.description;
  if (typeof value !== "string") return undefined;
  // A block string would lose outer white space and carriage returns when it is read again.
  const block = value !== "" && value === value.trim() && !/[^\P{Cc}\n\t]/u.test(value);
  return { kind: Kind.STRING, value, block };
}

function deprecation(source: {
  isDeprecated?: boolean;
  deprecationReason?: string | null;
}): ConstDirectiveNode[] {
  const reason = source.deprecationReason;
  if (!(source.isDeprecated ?? reason)) return [];
  return [applied("deprecated", reason == null ? {} : { reason })];
}

function applied(name: string, values: Record<string, string>): ConstDirectiveNode {
  return {
    kind: Kind.DIRECTIVE,
    name: nameNode(name),
    arguments: Object.entries(values).map(([key, value]) => ({
      kind: Kind.ARGUMENT,
      name: nameNode(key),
      value: { kind: Kind.STRING, value },
    })),
  };
}
