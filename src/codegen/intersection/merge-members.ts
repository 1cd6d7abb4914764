import {
  type ConstValueNode,
  type FieldDefinitionNode,
  type InputValueDefinitionNode,
  Kind,
  type TypeNode,
  print,
} from "graphql";
import { BUILT_IN_TYPES, namedType } from "../load/build-schema.js";
import { type Members, type Pass, type Reason, differences, fieldsOf, keepShared } from "./pass.js";
import { isNonNull, sharedType } from "./shared-type.js";

/** Merges the fields of an object type or an interface. */
export function mergeFields(
  pass: Pass,
  owner: string,
  lists: readonly (readonly FieldDefinitionNode[] | undefined)[],
): FieldDefinitionNode[] {
  const implementers = [...pass.kept.values()].filter(
    (type) =>
      "interfaces" in type &&
      type.interfaces?.some(({ name }) => name.value === owner) &&
      !pass.omissions.has(`${type.name.value} implements ${owner}`),
  );
  return keepShared(pass, lists, {
    pathOf: (field) => `${owner}.${field}`,
    merge(versions) {
      const first = versions[0]!;
      const type = mergeReference(pass, versions, "output");
      if (typeof type === "string") return type;
      const lost = implementers
        .map(({ name }) => `${name.value}.${first.name.value}`)
        .find((path) => pass.omissions.has(path));
      if (lost) return `needs ${lost}`;
      const merged = mergeInputs(
        pass,
        versions.map((version) => version.arguments),
        { pathOf: (argument) => `${owner}.${first.name.value}(${argument}:)` },
      );
      return typeof merged === "string" ? merged : { ...first, type, arguments: merged };
    },
  });
}

/** Merges arguments or input fields. Their owner is of no use without one that a side requires. */
export function mergeInputs(
  pass: Pass,
  lists: readonly (readonly InputValueDefinitionNode[] | undefined)[],
  naming: Omit<Members<InputValueDefinitionNode>, "merge">,
): InputValueDefinitionNode[] | Reason {
  const merged = keepShared(pass, lists, { ...naming, merge: (it) => mergeInput(pass, it) });
  for (const [index, list = []] of lists.entries()) {
    const lost = list.find(
      (it) => isRequired(it) && pass.omissions.has(naming.pathOf(it.name.value)),
    );
    if (lost) return `${pass.sides[index]!.label} requires ${lost.name.value}`;
  }
  return merged;
}

function mergeInput(
  pass: Pass,
  versions: InputValueDefinitionNode[],
): InputValueDefinitionNode | Reason {
  const type = mergeReference(pass, versions, "input");
  if (typeof type === "string") return type;
  const target = pass.kept.get(namedType(type).name.value);
  if (target?.kind === Kind.ENUM_TYPE_DEFINITION && !target.values?.length) {
    return `no value of ${target.name.value} is common to all`;
  }
  const defaults = versions.map(({ defaultValue }) => defaultValue);
  const isShared = new Set(defaults.map((value) => value && print(value))).size === 1;
  // Only a default makes a non-null input optional. A client never sends it, so any side's will do.
  const keepsDefault = isShared || (isNonNull(type) && !versions.some(isRequired));
  const defaultValue = defaults.find((value) => keepsDefault && value && isKept(pass, value, type));
  return { ...versions[0]!, type, defaultValue };
}

function isRequired({ type, defaultValue }: InputValueDefinitionNode): boolean {
  return isNonNull(type) && !defaultValue;
}

/** Whether a value names no enum value or input field that is left out. */
function isKept(pass: Pass, value: ConstValueNode, type: TypeNode): boolean {
  const owner = namedType(type).name.value;
  switch (value.kind) {
    case Kind.ENUM:
      return !pass.omissions.has(`${owner}.${value.value}`);
    case Kind.LIST:
      return value.values.every((item) => isKept(pass, item, type));
    case Kind.OBJECT:
      return value.fields.every((entry) => {
        const fields = fieldsOf(pass.kept.get(owner));
        const field = fields.find(({ name }) => name.value === entry.name.value);
        // A scalar such as JSON has no fields, and takes any object.
        return field ? isKept(pass, entry.value, field.type) : fields.length === 0;
      });
    default:
      return true;
  }
}

function mergeReference(
  pass: Pass,
  versions: readonly { readonly type: TypeNode }[],
  position: "input" | "output",
): TypeNode | Reason {
  const types = versions.map(({ type }) => type);
  const type = sharedType(types, position);
  if (!type) return differences(pass, types.map(print));
  const { value: name } = namedType(type).name;
  return BUILT_IN_TYPES.has(name) || !pass.omissions.has(name) ? type : `needs ${name}`;
}
