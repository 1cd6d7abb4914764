import { namedType } from "../../schema/type-ref.js";
import type { MemberOutline, TypeOutline } from "../outline.js";
import { docTrivia } from "./comments.js";
import { exportedName, literals } from "./names.js";
import { isComposite, outputType, type Context } from "./spelling.js";
import type { Statement } from "./statement.js";

/** Declares a class for each object type and a type for each interface and union. */
export function emitEntities(context: Context): Statement[] {
  return [...context.types.values()]
    .filter(({ name }) => isComposite(context, name))
    .map((type) => emitEntity(context, type));
}

/** Declares the value of each interface and union. These need `schema`, so they come after it. */
export function emitAbstractValues({ types }: Context): Statement[] {
  return [...types.values()]
    .filter(({ kind }) => kind === "INTERFACE" || kind === "UNION")
    .map(({ name }) => ({
      kind: "VariableStatement",
      declarationKind: "const",
      isExported: true,
      declarations: [
        {
          name: exportedName(name),
          type: `$.AbstractType<$Types, "${name}">`,
          initializer: `/* @__PURE__ */ $.defineAbstract(schema, "${name}")`,
        },
      ],
    }));
}

/** Names each type's selection set, for functions that take one: `PoolSelection`. */
export function emitSelectionAliases(context: Context): Statement[] {
  return [...context.types.keys()]
    .filter((name) => isComposite(context, name))
    .map((name) => ({
      kind: "TypeAlias",
      isExported: true,
      name: `${name}Selection${context.types.has(`${name}Selection`) ? "$" : ""}`,
      typeParameters: [{ name: "R", default: "unknown" }],
      type: `$.SelectionSet<$Types, "${name}", R>`,
    }));
}

/** For a field with no description, such as graph-node's root fields: the first sentence about its type. */
function summaryOf(
  context: Context,
  parent: TypeOutline,
  field: MemberOutline,
): string | undefined {
  if (parent.name === context.subscription || !isComposite(context, field.type)) return undefined;
  const { description } = context.types.get(namedType(field.type))!;
  return description?.split(/(?<=\.)\s+(?=[A-Z])|\n\n/, 1)[0]!.replaceAll("\n", " ");
}

function emitEntity(context: Context, type: TypeOutline): Statement {
  const head = { ...docTrivia(type), isExported: true, name: exportedName(type.name) };
  if (type.kind === "UNION") {
    const members = type.possibleTypes.map(exportedName);
    return { kind: "TypeAlias", ...head, type: members.join(" | ") || "never" };
  }
  const fields = [
    {
      name: "__typename",
      type: literals(type.kind === "OBJECT" ? [type.name] : type.possibleTypes),
    },
    ...type.members.map((field) => ({
      ...docTrivia({ ...field, description: field.description ?? summaryOf(context, type, field) }),
      // A class refuses this name for a field unless it is computed.
      name: field.name === "constructor" ? '["constructor"]' : field.name,
      type: outputType(context, field.type),
    })),
  ];
  if (type.kind === "INTERFACE") {
    return { kind: "Interface", ...head, properties: fields };
  }
  const symbol = context.types.has("Symbol") ? "globalThis.Symbol" : "Symbol";
  const statics = [
    { name: "select", type: `$.Select<$Types, "${type.name}">` },
    { name: "synthetic", type: `$.Synthesize<$Types, "${type.name}">` },
    { name: `[${symbol}.hasInstance]`, type: `$.HasInstance<"${type.name}">` },
  ].map((member) => ({ ...member, isStatic: true }));
  return {
    kind: "Class",
    ...head,
    extends: "$.Entity",
    properties: [...statics, ...fields].map((member) => ({ ...member, hasDeclareKeyword: true })),
  };
}
