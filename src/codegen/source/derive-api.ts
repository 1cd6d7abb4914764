import {
  type DefinitionNode,
  type DocumentNode,
  type FieldDefinitionNode,
  type InputValueDefinitionNode,
  Kind,
  type StringValueNode,
  type TypeDefinitionNode,
  isTypeDefinitionNode,
  parse,
  print,
} from "graphql";
import { BUILT_IN_DEFINITIONS } from "./built-ins.js";
import { checkSource } from "./check-source.js";
import { filterType } from "./filters.js";
import { orderType } from "./orders.js";
import { listArguments, queryType } from "./root-fields.js";
import {
  type SourceSchema,
  fieldsOf,
  isInterface,
  isList,
  readSource,
  targetOf,
} from "./source-schema.js";

/** The definitions of the API that graph-node 0.45 serves for a subgraph's own schema. */
export function deriveApi(document: DocumentNode, origin: string): DocumentNode {
  const source = readSource(document);
  checkSource(document, source, origin);
  const sdl = [
    ...[...source.types.values()].map((type) => servedType(type, source)),
    BUILT_IN_DEFINITIONS,
    ...source.rowTypes.flatMap((type) => [orderType(type, source), filterType(type, source)]),
    queryType(source),
  ].join("\n");
  const { definitions } = parse(sdl, { noLocation: true });
  return { kind: Kind.DOCUMENT, definitions: inServerOrder(definitions) };
}

/** The server sorts types by name, and a subgraph's own type hides a built-in of the same name. */
function inServerOrder(definitions: readonly DefinitionNode[]): DefinitionNode[] {
  const types = definitions.filter(isTypeDefinitionNode).reverse();
  const byName = new Map(types.map((type) => [type.name.value, type]));
  return [
    ...definitions.filter((node) => !isTypeDefinitionNode(node)),
    ...[...byName.keys()].sort().map((name) => byName.get(name)!),
  ];
}

/** A type as introspection shows it: without directives, not even `@deprecated`. */
function servedType(type: TypeDefinitionNode, source: SourceSchema): string {
  switch (type.kind) {
    case Kind.ENUM_TYPE_DEFINITION:
      return definition("enum", type, "", type.values?.map(described));
    case Kind.INPUT_OBJECT_TYPE_DEFINITION:
      return definition("input", type, "", type.fields?.map(inputValue));
    case Kind.OBJECT_TYPE_DEFINITION:
    case Kind.INTERFACE_TYPE_DEFINITION: {
      const fields = fieldsOf(type).map((field) => servedField(field, source));
      if (isInterface(type)) return definition("interface", type, "", fields);
      const parents = type.interfaces?.map(({ name }) => name.value).join(" & ");
      return definition("type", type, parents ? `implements ${parents}` : "", fields);
    }
    default:
      return "";
  }
}

function definition(
  keyword: string,
  { description, name }: TypeDefinitionNode,
  clause: string,
  members: readonly string[] = [],
): string {
  const body = members.length > 0 ? `{ ${members.join("\n")} }` : "";
  return `${quote(description)} ${keyword} ${name.value} ${clause} ${body}`;
}

function servedField(field: FieldDefinitionNode, source: SourceSchema): string {
  const target = isList(field) && targetOf(field, source);
  const list = target ? listArguments(target) : field.arguments?.map(inputValue).join(" ");
  return `${described(field)}${list ? `(${list})` : ""}: ${print(field.type)}`;
}

function inputValue(input: InputValueDefinitionNode): string {
  const fallback = input.defaultValue ? ` = ${print(input.defaultValue)}` : "";
  return `${described(input)}: ${print(input.type)}${fallback}`;
}

function described(node: Pick<FieldDefinitionNode, "name" | "description">): string {
  return `${quote(node.description)} ${node.name.value}`;
}

function quote(description: StringValueNode | undefined): string {
  return description ? JSON.stringify(description.value) : "";
}
