import { COMPACT_FORMAT, type CompactSchema } from "./compact.js";
import {
  printTypeRef,
  type IntrospectedMember,
  type IntrospectedSchema,
  type IntrospectedType,
} from "./introspection.js";
import { namedType, STANDARD_SCALARS } from "./type-ref.js";

const KINDS: Readonly<Record<string, string>> = {
  OBJECT: "type",
  INTERFACE: "interface",
  UNION: "union",
  ENUM: "enum",
  INPUT_OBJECT: "input",
  SCALAR: "scalar",
};

/** Builds the compact form of an introspected schema. */
export function compress(schema: IntrospectedSchema): CompactSchema {
  const templates = new Map<string, number>();

  /** The member's word, with a template for the members that follow from it. */
  function withTemplate(member: IntrospectedMember, rest: readonly IntrospectedMember[]): string {
    if (rest.length === 0) return word(member);
    const own = member.type && namedType(printTypeRef(member.type));
    const template = rest.map((other) => word(other, own)).join(" ");
    if (!templates.has(template)) templates.set(template, templates.size);
    return `${word(member)}@${templates.get(template)}`;
  }

  const types = schema.types.filter((type) => !type.name.startsWith("__"));
  const possible = possibleTypes(types);
  const lines = types.map((type): [string, string] => {
    const words = [
      type.isOneOf ? "oneOf" : KINDS[type.kind],
      ...[...(possible.get(type.name) ?? [])].map((name) => `|${name}`),
      ...(type.fields ?? []).map((field) => withTemplate(field, field.args ?? [])),
      ...families([...(type.inputFields ?? []), ...(type.enumValues ?? [])]).map(
        ({ head, suffixes }) => withTemplate(head, suffixes),
      ),
    ];
    return [type.name, words.join(" ")];
  });

  return {
    format: COMPACT_FORMAT,
    query: schema.queryType?.name ?? "Query",
    ...(schema.mutationType && { mutation: schema.mutationType.name }),
    ...(schema.subscriptionType && { subscription: schema.subscriptionType.name }),
    types: Object.fromEntries([...lines, ...undeclared(types).map((name) => [name, "scalar"])]),
    templates: [...templates.keys()],
  };
}

function word({ name, type, defaultValue }: IntrospectedMember, own?: string): string {
  if (!type) return name;
  const printed = printTypeRef(type);
  const named = namedType(printed);
  const general = own && (named === own || named.startsWith(`${own}_`));
  const fallback = defaultValue == null ? "" : `=${/^\d+$/.test(defaultValue) ? defaultValue : ""}`;
  return `${name}:${general ? printed.replace(own, "%") : printed}${fallback}`;
}

interface Family {
  readonly head: IntrospectedMember;
  readonly suffixes: IntrospectedMember[];
}

/** Groups `fee`, `fee_gt`, `fee_in`. A child filter (`pool_`) stands alone, as its type is its own. */
function families(members: readonly IntrospectedMember[]): Family[] {
  const found: Family[] = [];
  let family: Family | undefined;
  for (const member of members) {
    if (member.name.endsWith("_")) {
      found.push({ head: member, suffixes: [] });
    } else if (family && member.name.startsWith(`${family.head.name}_`)) {
      family.suffixes.push({ ...member, name: member.name.slice(family.head.name.length) });
    } else {
      found.push((family = { head: member, suffixes: [] }));
    }
  }
  return found;
}

/** The types that a server mentions and does not declare. A reader would take those for damage. */
function undeclared(types: readonly IntrospectedType[]): string[] {
  const names = new Set<string>();
  const mention = ({ type, args }: IntrospectedMember): void => {
    if (type) names.add(namedType(printTypeRef(type)));
    args?.forEach(mention);
  };
  for (const { fields, inputFields, possibleTypes } of types) {
    (fields ?? []).concat(inputFields ?? []).forEach(mention);
    for (const { name } of possibleTypes ?? []) names.add(name ?? "");
  }
  for (const name of ["", ...STANDARD_SCALARS, ...types.map((it) => it.name)]) names.delete(name);
  return [...names];
}

/** Servers state the relation from either side, and some from one only. */
function possibleTypes(types: readonly IntrospectedType[]): Map<string, Set<string>> {
  const possible = new Map<string, Set<string>>();
  const relate = (abstract?: string | null, concrete?: string | null): void => {
    if (abstract && concrete) {
      possible.set(abstract, (possible.get(abstract) ?? new Set<string>()).add(concrete));
    }
  };
  for (const type of types) {
    if (type.kind === "OBJECT") type.interfaces?.forEach(({ name }) => relate(name, type.name));
  }
  for (const type of types) type.possibleTypes?.forEach(({ name }) => relate(type.name, name));
  return possible;
}
