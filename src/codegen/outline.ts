import type {
  GraphQLArgument,
  GraphQLInputObjectType,
  GraphQLNamedType,
  GraphQLSchema,
  GraphQLUnionType,
} from "graphql";
import { settleClashes } from "../schema/filter-clashes.js";
import { STANDARD_SCALARS, type TypeRef } from "../schema/type-ref.js";

/** What a schema says about a type or a member in prose. */
export interface Documented {
  readonly description?: string | undefined;
  readonly deprecation?: string | undefined;
}

/** A field, argument, input field or enum value. */
export interface MemberOutline extends Documented {
  readonly name: string;
  /** Empty for an enum value. */
  readonly type: TypeRef;
  /** Present when it has a default; empty unless that is an integer. */
  readonly default: string | undefined;
  readonly arguments: readonly MemberOutline[];
}

/** A named type. */
export interface TypeOutline extends Documented {
  readonly name: string;
  readonly kind: "OBJECT" | "INTERFACE" | "UNION" | "ENUM" | "INPUT_OBJECT" | "SCALAR";
  readonly isOneOf: boolean;
  readonly members: readonly MemberOutline[];
  /** The object types in an interface or union. */
  readonly possibleTypes: readonly string[];
}

/** All that the generator reads of a schema, in an order that does not depend on its source. */
export interface Outline {
  readonly query: string;
  readonly mutation: string | undefined;
  readonly subscription: string | undefined;
  /** Without introspection's types and GraphQL's five scalars. */
  readonly types: ReadonlyMap<string, TypeOutline>;
}

// Told by tag, as `instanceof` fails when an app loads graphql both as ESM and as CommonJS.
const KINDS: Readonly<Record<string, TypeOutline["kind"]>> = {
  GraphQLObjectType: "OBJECT",
  GraphQLInterfaceType: "INTERFACE",
  GraphQLUnionType: "UNION",
  GraphQLEnumType: "ENUM",
  GraphQLInputObjectType: "INPUT_OBJECT",
  GraphQLScalarType: "SCALAR",
};

/** Outlines a schema. Code Generator sorts what it loads, so every route has to sort. */
export function outlineOf(schema: GraphQLSchema): Outline {
  const all = Object.values(schema.getTypeMap()).filter(
    ({ name }) => !STANDARD_SCALARS.includes(name),
  );
  const types = new Map(sorted(all).map((type) => [type.name, outlineType(schema, type)]));
  if (types.has("Block_height")) {
    const fieldsOf = (name: string): readonly MemberOutline[] => {
      const type = types.get(name);
      return type?.kind === "OBJECT" || type?.kind === "INTERFACE" ? type.members : [];
    };
    for (const entity of types.values()) {
      const filter = types.get(`${entity.name}_filter`);
      if (!filter) continue;
      const members = settleClashes(filter.members, entity.members, fieldsOf);
      types.set(filter.name, { ...filter, members });
    }
  }
  return {
    query: schema.getQueryType()?.name ?? "Query",
    mutation: schema.getMutationType()?.name,
    subscription: schema.getSubscriptionType()?.name,
    types,
  };
}

function outlineType(schema: GraphQLSchema, type: GraphQLNamedType): TypeOutline {
  const kind = KINDS[type[Symbol.toStringTag]]!;
  const members: readonly SchemaMember[] =
    "getValues" in type
      ? type.getValues()
      : Object.values("getFields" in type ? type.getFields() : {});
  const isAbstract = kind === "INTERFACE" || kind === "UNION";
  const possible = isAbstract ? schema.getPossibleTypes(type as GraphQLUnionType) : [];
  return {
    name: type.name,
    kind,
    description: prose(type.description),
    isOneOf:
      !!(type as GraphQLInputObjectType).isOneOf ||
      !!type.astNode?.directives?.some(({ name }) => name.value === "oneOf"),
    members: sorted(members.map(outlineMember)),
    possibleTypes: [...new Set(sorted(possible).map(({ name }) => name))],
  };
}

interface SchemaMember extends Pick<GraphQLArgument, "name" | "description" | "deprecationReason"> {
  readonly type?: unknown;
  readonly args?: readonly SchemaMember[];
  readonly astNode?: { readonly kind: string; readonly defaultValue?: Literal } | null | undefined;
  readonly defaultValue?: unknown;
  /** Where graphql 17 keeps a default. */
  readonly default?: { readonly value?: unknown; readonly literal?: Literal };
}

interface Literal {
  readonly kind: string;
  readonly value?: unknown;
}

function outlineMember(member: SchemaMember): MemberOutline {
  const { name, type = "", args = [], description, deprecationReason } = member;
  return {
    name,
    type: String(type),
    default: defaultOf(member),
    arguments: sorted(args.map(outlineMember)),
    description: prose(description),
    deprecation: deprecationReason == null ? undefined : (prose(deprecationReason) ?? ""),
  };
}

function defaultOf(member: SchemaMember): string | undefined {
  const literal = member.astNode?.defaultValue ?? member.default?.literal;
  const value = member.default ? member.default.value : member.defaultValue;
  if (!literal && value === undefined) return undefined;
  const text = String(literal ? literal.value : typeof value === "number" && value);
  return /^Int!?$/.test(String(member.type)) && /^\d+$/.test(text) ? text : "";
}

/** Drops the white space that a trip through SDL's block strings may or may not have dropped. */
function prose(text: string | null | undefined): string | undefined {
  if (!text?.trim()) return undefined;
  const [first, ...rest] = text
    .trim()
    .split(/\r\n|[\n\r\u2028\u2029]/)
    .map((line) => line.trimEnd());
  const indent = rest.reduce(
    (least, line) => (line ? Math.min(least, line.search(/\S/)) : least),
    Infinity,
  );
  return [first, ...rest.map((line) => line.slice(indent))].join("\n");
}

/** `_` sorts first, which keeps `fee_gt` beside `fee` and before `feeGrowth`. */
function sorted<Item extends { readonly name: string }>(items: readonly Item[]): Item[] {
  if (items.length === 0) return [];
  return items
    .filter(({ name }) => !name.startsWith("__"))
    .map((item) => ({ item, key: item.name.replaceAll("_", " ") }))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .map(({ item }) => item);
}
