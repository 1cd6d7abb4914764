import {
  type DefinitionNode,
  type DocumentNode,
  type FieldDefinitionNode,
  type GraphQLSchema,
  type InputValueDefinitionNode,
  Kind,
  type NamedTypeNode,
  type TypeDefinitionNode,
  type TypeNode,
  buildASTSchema,
  introspectionTypes,
  isTypeDefinitionNode,
  isTypeExtensionNode,
  print,
  specifiedScalarTypes,
} from "graphql";
import { errorAt } from "./parse-sdl.js";
import { SchemaLoadError } from "../../node/schema-load-error.js";

/** What a reference to a type may lead to. */
interface Position {
  readonly needs: string;
  readonly kinds: readonly Kind[];
}

const LEAVES = [Kind.SCALAR_TYPE_DEFINITION, Kind.ENUM_TYPE_DEFINITION];
const OBJECT: Position = { needs: "an object type", kinds: [Kind.OBJECT_TYPE_DEFINITION] };
const INTERFACE: Position = { needs: "an interface", kinds: [Kind.INTERFACE_TYPE_DEFINITION] };
const INPUT: Position = {
  needs: "an input type",
  kinds: [...LEAVES, Kind.INPUT_OBJECT_TYPE_DEFINITION],
};
const OUTPUT: Position = {
  needs: "an output type",
  kinds: [...LEAVES, ...OBJECT.kinds, ...INTERFACE.kinds, Kind.UNION_TYPE_DEFINITION],
};

/** The names of the types that every schema has without defining them. */
export const BUILT_IN_TYPES: ReadonlySet<string> = new Set(
  [...specifiedScalarTypes, ...introspectionTypes].map(({ name }) => name),
);

const MEMBER_LISTS = ["directives", "interfaces", "fields", "values", "types"] as const;

/**
 * Builds a schema from its definitions. Real schemas break GraphQL's rules in harmless ways, so
 * this refuses only what would make the generated types wrong.
 */
export function buildSchema(document: DocumentNode, origin: string): GraphQLSchema {
  const types = mergeTypes(document, origin);
  checkReferences(types, origin);
  const definitions = [
    ...document.definitions.filter((node) => !isTypeNode(node)),
    ...types.values(),
  ];
  let schema: GraphQLSchema;
  try {
    schema = buildASTSchema({ kind: Kind.DOCUMENT, definitions }, { assumeValid: true });
  } catch (error) {
    throw new SchemaLoadError(`${origin} is not a usable schema: ${(error as Error).message}`);
  }
  if (!schema.getQueryType()) {
    throw new SchemaLoadError(
      `${origin} has neither a Query type nor @entity types. ` +
        "Give the whole schema of an API, or a subgraph's own schema.graphql.",
    );
  }
  return schema;
}

/** The name inside any list and non-null wrappers. */
export function namedType(type: TypeNode): NamedTypeNode {
  return type.kind === Kind.NAMED_TYPE ? type : namedType(type.type);
}

function isTypeNode(node: DefinitionNode): boolean {
  return isTypeDefinitionNode(node) || isTypeExtensionNode(node);
}

/** Folds extensions and repeated definitions into one definition for each name. */
function mergeTypes(document: DocumentNode, origin: string): Map<string, TypeDefinitionNode> {
  const types = new Map<string, TypeDefinitionNode>();
  for (const node of document.definitions.filter(isTypeNode) as TypeDefinitionNode[]) {
    const kind = node.kind.replace("Extension", "Definition");
    const earlier = types.get(node.name.value);
    if (earlier && earlier.kind !== kind) {
      throw errorAt(
        node.name,
        origin,
        `two kinds of type are named ${node.name.value}. Rename one.`,
      );
    }
    const merged: Record<string, unknown> = {
      ...node,
      kind,
      description: earlier?.description ?? node.description,
    };
    for (const list of MEMBER_LISTS) {
      if (!(list in node)) continue;
      const members = [...membersOf(earlier, list), ...membersOf(node, list)];
      merged[list] = withoutRepeats(members, node.name.value, origin);
    }
    types.set(node.name.value, merged as unknown as TypeDefinitionNode);
  }
  return types;
}

type Member = FieldDefinitionNode | InputValueDefinitionNode | NamedTypeNode;

function membersOf(node: TypeDefinitionNode | undefined, list: string): readonly Member[] {
  return (node as Record<string, Member[] | undefined> | undefined)?.[list] ?? [];
}

function withoutRepeats(members: readonly Member[], owner: string, origin: string): Member[] {
  const byName = new Map<string, Member>();
  for (const member of members) {
    const name = member.name.value;
    const earlier = byName.get(name);
    if (!earlier) {
      byName.set(name, member);
    } else if ("type" in earlier && "type" in member && member.loc && !owner.endsWith("_filter")) {
      // In a file this is a mistake, except in a filter: graph-node really serves a field
      // `amount_in` beside the operator on `amount`.
      const [first, second] = [print(earlier.type), print(member.type)];
      if (first === second) continue;
      const conflict = `${owner}.${name} is defined both as ${first} and as ${second}. Remove one.`;
      throw errorAt(member.name, origin, conflict);
    }
  }
  return [...byName.values()];
}

function checkReferences(types: ReadonlyMap<string, TypeDefinitionNode>, origin: string): void {
  function check(type: TypeNode, { needs, kinds }: Position, user: string): void {
    const reference = namedType(type);
    const name = reference.name.value;
    const kind = BUILT_IN_TYPES.has(name) ? Kind.SCALAR_TYPE_DEFINITION : types.get(name)?.kind;
    if (kind === undefined) {
      const remedy = `Define it; for a scalar, add the line "scalar ${name}".`;
      throw errorAt(reference, origin, `${user} uses the unknown type ${name}. ${remedy}`);
    }
    if (!kinds.includes(kind)) {
      throw errorAt(reference, origin, `${user} needs ${needs}, which ${name} is not.`);
    }
  }

  for (const [name, type] of types) {
    if (type.kind === Kind.UNION_TYPE_DEFINITION) {
      for (const member of type.types ?? []) check(member, OBJECT, name);
    } else if (type.kind === Kind.INPUT_OBJECT_TYPE_DEFINITION) {
      for (const field of type.fields ?? [])
        check(field.type, INPUT, `${name}.${field.name.value}`);
    } else if ("fields" in type) {
      for (const parent of type.interfaces ?? []) check(parent, INTERFACE, name);
      for (const field of type.fields ?? []) {
        const path = `${name}.${field.name.value}`;
        check(field.type, OUTPUT, path);
        for (const argument of field.arguments ?? []) {
          check(argument.type, INPUT, `${path}(${argument.name.value}:)`);
        }
      }
    }
  }
}
