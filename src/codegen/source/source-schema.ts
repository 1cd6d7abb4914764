import {
  type ConstDirectiveNode,
  type DocumentNode,
  type FieldDefinitionNode,
  type InterfaceTypeDefinitionNode,
  Kind,
  type ObjectTypeDefinitionNode,
  type TypeDefinitionNode,
  isTypeDefinitionNode,
  valueFromASTUntyped,
} from "graphql";
import { namedType } from "../load/build-schema.js";

/** A type that has rows: an entity, an aggregation or an interface. */
export type RowType = ObjectTypeDefinitionNode | InterfaceTypeDefinitionNode;

/** A subgraph's own schema, as graph-node reads it. */
export interface SourceSchema {
  /** The types that reach the API, by name. */
  readonly types: ReadonlyMap<string, TypeDefinitionNode>;
  /** Entities, then interfaces, then aggregations: the order of the root fields. */
  readonly rowTypes: readonly RowType[];
  /** The `@fulltext` directives. */
  readonly searches: readonly ConstDirectiveNode[];
}

/** The type whose only job is to carry `@fulltext` directives. */
const SEARCH_HOLDER = "_Schema_";

/**
 * Whether a document is a subgraph's own schema. Saved API schemas can apply `@entity` too, so
 * what sets a source apart is that it has no query type.
 */
export function isSourceSchema({ definitions }: DocumentNode): boolean {
  const root = definitions
    .flatMap((node) => (node.kind === Kind.SCHEMA_DEFINITION ? node.operationTypes : []))
    .find(({ operation }) => operation === "query");
  const objects = definitions.filter((node) => node.kind === Kind.OBJECT_TYPE_DEFINITION);
  const query = objects.find(({ name }) => name.value === (root?.type.name.value ?? "Query"));
  return objects.some(isEntity) && (!query || isEntity(query));
}

/** Sorts a source's definitions. graph-node ignores scalars, unions and extensions. */
export function readSource({ definitions }: DocumentNode): SourceSchema {
  const all = definitions.filter(isTypeDefinitionNode);
  const served = all.filter(
    ({ kind, name }) =>
      kind !== Kind.SCALAR_TYPE_DEFINITION &&
      kind !== Kind.UNION_TYPE_DEFINITION &&
      name.value !== SEARCH_HOLDER,
  );
  // The server orders types by their name's first mention, which may be as the name of a field.
  const mentions = all.flatMap((type) => [type, ...(isRowType(type) ? fieldsOf(type) : [])]);
  const firstMention = new Map(mentions.map(({ name }, at) => [name.value, at] as const).reverse());
  const rows = served
    .filter(isRowType)
    .sort((a, b) => firstMention.get(a.name.value)! - firstMention.get(b.name.value)!);
  const holder = all.find(({ name }) => name.value === SEARCH_HOLDER);
  return {
    types: new Map(served.map((type) => [type.name.value, type])),
    rowTypes: [
      ...rows.filter((type) => !isInterface(type) && !isAggregation(type)),
      ...rows.filter(isInterface),
      ...rows.filter(isAggregation),
    ],
    searches: holder?.directives?.filter(({ name }) => name.value === "fulltext") ?? [],
  };
}

/** A type's fields. */
export function fieldsOf(type: RowType): readonly FieldDefinitionNode[] {
  return type.fields ?? [];
}

/** The directive of this name on a type or field. */
export function directive(
  node: RowType | FieldDefinitionNode,
  name: string,
): ConstDirectiveNode | undefined {
  return node.directives?.find((candidate) => candidate.name.value === name);
}

/** The value of a directive's argument. */
export function argument(node: ConstDirectiveNode, name: string): unknown {
  const found = node.arguments?.find((candidate) => candidate.name.value === name);
  return found && valueFromASTUntyped(found.value);
}

/** The name of the entity that a `@fulltext` directive searches. */
export function searchedEntity(search: ConstDirectiveNode): unknown {
  return (argument(search, "include") as { entity?: unknown }[] | undefined)?.[0]?.entity;
}

/** Whether a type is marked `@entity`. */
export function isEntity(type: RowType): boolean {
  return directive(type, "entity") !== undefined;
}

/** Whether a type is marked `@aggregation`. */
export function isAggregation(type: RowType): boolean {
  return directive(type, "aggregation") !== undefined;
}

/** Whether a type is an interface. */
export function isInterface(type: RowType): boolean {
  return type.kind === Kind.INTERFACE_TYPE_DEFINITION;
}

/** Whether a field holds a list. */
export function isList({ type }: FieldDefinitionNode): boolean {
  return (type.kind === Kind.NON_NULL_TYPE ? type.type : type).kind === Kind.LIST_TYPE;
}

/** The name of a field's type, without its wrappers. */
export function typeNameOf(field: FieldDefinitionNode): string {
  return namedType(field.type).name.value;
}

/** The type whose rows a field refers to, unless it holds plain values. */
export function targetOf(field: FieldDefinitionNode, source: SourceSchema): RowType | undefined {
  const type = source.types.get(typeNameOf(field));
  return type && isRowType(type) ? type : undefined;
}

/** The name of the type of a row's `id`. An interface has that of its first implementer. */
export function idTypeOf(type: RowType, source: SourceSchema): string | undefined {
  const owner = isInterface(type)
    ? source.rowTypes.find((row) => row.interfaces?.some((it) => it.name.value === type.name.value))
    : type;
  const id = owner && fieldsOf(owner).find(({ name }) => name.value === "id");
  return id && typeNameOf(id);
}

function isRowType(type: TypeDefinitionNode): type is RowType {
  return type.kind === Kind.OBJECT_TYPE_DEFINITION || type.kind === Kind.INTERFACE_TYPE_DEFINITION;
}
