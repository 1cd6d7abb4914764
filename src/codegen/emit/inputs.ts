import { itemType, namedType } from "../../schema/type-ref.js";
import type { MemberOutline, TypeOutline } from "../outline.js";
import { docComment, docTrivia } from "./comments.js";
import { createNamer, exportedName, literals } from "./names.js";
import { inputProperty, isComposite, type Context, type InputProperty } from "./spelling.js";
import type { Statement } from "./statement.js";

const MEMBERSHIP = /^(_not)?_in$/;
const OPERATOR = /(_not)?(_(gte?|lte?|in|has|contains|starts_with|ends_with))?(_nocase)?$/;

/**
 * Declares the input types. Most keys of a filter are a field joined with an operator, so each set
 * of operators is declared once. The sets are read from the schema, and so fit any server version.
 */
export function emitInputs(context: Context): Statement[] {
  const operatorSets: Statement[] = [];
  const nameSet = createNamer();

  function operatorsOf(field: string, family: readonly MemberOutline[]): string {
    const { type } = family[0]!;
    const body = family.map((key) => `${key.name.slice(field.length)}:${key.type}`).join(" ");
    const stem = `${namedType(type)}${itemType(type) ? "List" : ""}Operators`;
    const { name, isNew } = nameSet(stem, body);
    if (isNew) {
      const properties = family.map((key) => ({
        name: key.name.slice(field.length) || '""',
        type: argumentProperty(context, { ...key, name: "" }).type,
      }));
      operatorSets.push({ kind: "Interface", name, properties });
    }
    return name;
  }

  function emitInput(type: TypeOutline): Statement {
    const groups = new Map<string, { set: string; isLinked: boolean; names: string[] }>();
    const joined = new Set<MemberOutline>();
    const entity = context.types.get(type.name.replace(/_?filter$/i, ""));
    const fields = new Set(
      entity && isComposite(context, entity.name) ? entity.members.map(({ name }) => name) : [],
    );
    for (const [field, family] of families(context, type.members)) {
      const set = operatorsOf(field, family);
      // With the entity, go-to-definition on a key reaches the field, and a hover its description.
      const isLinked = fields.has(field) && hasTwoTypes(field, family);
      const id = `${set} ${isLinked}`;
      groups.set(id, { set, isLinked, names: [...(groups.get(id)?.names ?? []), field] });
      for (const key of family) joined.add(key);
    }
    return {
      kind: "Interface",
      ...docTrivia(type),
      isExported: true,
      name: exportedName(type.name),
      extends: [...groups.values()].map(({ set, isLinked, names }) =>
        isLinked
          ? `$.FieldFilters<${exportedName(entity!.name)}, ${literals(names)}, ${set}>`
          : `$.Filters<${literals(names)}, ${set}>`,
      ),
      properties: type.members
        .filter((key) => !joined.has(key))
        .map((key) => ({
          ...docTrivia(key),
          ...argumentProperty(context, key, widened(type, key)),
        })),
      // An empty interface would accept any value.
      indexSignatures: type.members.length
        ? []
        : [{ keyName: "key", keyType: "string", returnType: "never" }],
    };
  }

  const inputs = [...context.types.values()]
    .filter(({ kind }) => kind === "INPUT_OBJECT")
    .map((type) => (type.isOneOf ? emitOneOf(context, type) : emitInput(type)));
  return [...inputs, ...operatorSets];
}

/** The property for an argument or input field. `Bytes` take any string, as a loop starts from `""`. */
export function argumentProperty(
  context: Context,
  member: MemberOutline,
  spelt?: string,
): InputProperty {
  const isHex = context.scalars.get(namedType(member.type))?.input === "$.Hex";
  return inputProperty(context, member, spelt ?? (isHex ? "string" : undefined));
}

/** A block's number is an `Int`, but libraries for chains give it as a bigint. */
function widened({ name }: TypeOutline, key: MemberOutline): string | undefined {
  const isBlock = name === "Block_height" || name === "BlockChangedFilter";
  return isBlock && namedType(key.type) === "Int" ? "number | bigint" : undefined;
}

/** Whether `_in` and `_not_in` take one type, and all of a field's other operators one. */
function hasTwoTypes(field: string, family: readonly MemberOutline[]): boolean {
  return [true, false].every((isMembership) => {
    const keys = family.filter(
      ({ name }) => MEMBERSHIP.test(name.slice(field.length)) === isMembership,
    );
    return keys.every(({ type }) => type === keys[0]!.type);
  });
}

/** Groups `fee`, `fee_gt` and `fee_in`. A key that has anything of its own to say stays apart. */
function families(context: Context, keys: readonly MemberOutline[]): [string, MemberOutline[]][] {
  const found = new Map<string, MemberOutline[]>();
  for (const key of keys) {
    const isPlain =
      !key.type.endsWith("!") &&
      key.description === undefined &&
      key.deprecation === undefined &&
      !(key.name in Object.prototype) &&
      context.types.get(namedType(key.type))?.kind !== "INPUT_OBJECT";
    if (!isPlain) continue;
    const field = key.name.replace(OPERATOR, "");
    const family = found.get(field);
    if (family) family.push(key);
    else found.set(field, [key]);
  }
  return [...found].filter(([, family]) => family.length > 2);
}

function emitOneOf(context: Context, type: TypeOutline): Statement {
  const choices = type.members.map((key) => {
    const required = { ...key, type: key.type.replace(/!?$/, "!"), default: undefined };
    return `${docComment(key)}${key.name}: ${argumentProperty(context, required).type};\n`;
  });
  return {
    kind: "TypeAlias",
    ...docTrivia(type),
    isExported: true,
    name: exportedName(type.name),
    type: `$.OneOf<{\n${choices.join("")}}>`,
  };
}
