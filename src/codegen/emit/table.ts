import { itemType, namedType } from "../../schema/type-ref.js";
import type { MemberOutline, TypeOutline } from "../outline.js";
import { docTrivia } from "./comments.js";
import { argumentProperty } from "./inputs.js";
import { createNamer, exportedName, literals } from "./names.js";
import { isComposite, type Context } from "./spelling.js";
import type { Statement } from "./statement.js";

/** Declares `$Types`, from which the runtime's types derive every builder, and the arguments in it. */
export function emitTable(context: Context): Statement[] {
  const argumentSets: Statement[] = [];
  const nameSet = createNamer();
  const supertypes = new Map<string, string[]>();
  for (const { name, possibleTypes } of context.types.values()) {
    for (const member of possibleTypes) {
      supertypes.set(member, [...(supertypes.get(member) ?? []), name]);
    }
  }

  /** Fields share their arguments where those differ only as `Swap_filter` from `Pool_filter`. */
  function argumentsOf(field: MemberOutline): string {
    const prefix = `${namedType(field.type)}_`;
    const parameters = new Map<string, string>();
    const properties = field.arguments.map((argument) => {
      const type = namedType(argument.type);
      const isOwn = type.startsWith(prefix) && !context.scalars.has(type);
      if (isOwn) parameters.set(type, `$${type.slice(prefix.length)}`);
      return {
        ...docTrivia(argument),
        ...argumentProperty(context, argument, parameters.get(type)),
      };
    });
    const isList = field.arguments.some(({ name }) => name === "first");
    const stem = isList ? "ListArguments" : "Arguments";
    const { name, isNew } = nameSet(stem, JSON.stringify(properties));
    if (isNew) {
      const typeParameters = [...parameters.values()];
      argumentSets.push({ kind: "Interface", name, typeParameters, properties });
    }
    return parameters.size ? `${name}<${[...parameters.keys()].map(exportedName)}>` : name;
  }

  function call(field: MemberOutline): string[] {
    const target = isComposite(context, field.type) ? `"${namedType(field.type)}"` : "null";
    if (field.arguments.length) return [`${field.name}: $.Call<${target}, ${argumentsOf(field)}>;`];
    return target === "null" ? [] : [`${field.name}: $.Call<${target}>;`];
  }

  /** graph-node's `Subscription` repeats `Query`, the longest entry, field for field. */
  function shared(name: string, calls: string): string {
    const { query, subscription, types } = context;
    const repeats =
      name === subscription &&
      name !== query &&
      calls === types.get(query)?.members.flatMap(call).join("\n");
    return repeats ? `$Types["${query}"]["calls"]` : `{ ${calls} }`;
  }

  function entry({ name, kind, members }: TypeOutline): string {
    const calls = members.flatMap(call).join("\n");
    const lists = members.filter(({ type }) => itemType(type) && !isComposite(context, type));
    const columns = [
      // A union has no fields of its own, whatever its members have in common.
      kind === "UNION"
        ? `entity: { __typename: ${exportedName(name)}["__typename"] };`
        : `entity: ${exportedName(name)};`,
      supertypes.has(name) && `is: ${literals(supertypes.get(name)!)};`,
      lists.length > 0 && `lists: ${literals(lists.map((field) => field.name))};`,
      calls && `calls: ${shared(name, calls)};`,
    ];
    return `{ ${columns.filter(Boolean).join("\n")} }`;
  }

  const table: Statement = {
    kind: "Interface",
    docs: ["Each type that fields can be selected on. Builders are derived from this table."],
    isExported: true,
    name: "$Types",
    properties: [
      // This tells the selections of two generated files apart, even for one schema.
      { name: "$brand", isReadonly: true, type: "unique symbol" },
      ...[...context.types.values()]
        .filter(({ name }) => isComposite(context, name))
        .map((type) => ({ name: type.name, type: entry(type) })),
    ],
  };
  return [table, ...argumentSets];
}
