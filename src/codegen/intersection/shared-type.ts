import { Kind, type NonNullTypeNode, type TypeNode } from "graphql";

/**
 * The one type that stands for a member's type in each schema, unless they differ in more than
 * nullability. An output is nullable if it is anywhere, and an input only if it is everywhere.
 */
export function sharedType(
  types: readonly TypeNode[],
  position: "input" | "output",
): TypeNode | undefined {
  const bare = types.map((type) => (isNonNull(type) ? type.type : type));
  const type = sharedBareType(bare, position);
  const nonNull = position === "input" ? types.some(isNonNull) : types.every(isNonNull);
  return type && nonNull ? { kind: Kind.NON_NULL_TYPE, type } : type;
}

/** Whether a type ends in `!`. */
export function isNonNull(type: TypeNode): type is NonNullTypeNode {
  return type.kind === Kind.NON_NULL_TYPE;
}

function sharedBareType(
  types: readonly NonNullTypeNode["type"][],
  position: "input" | "output",
): NonNullTypeNode["type"] | undefined {
  if (types.every((type) => type.kind === Kind.LIST_TYPE)) {
    const type = sharedType(
      types.map((list) => list.type),
      position,
    );
    return type && { kind: Kind.LIST_TYPE, type };
  }
  if (!types.every((type) => type.kind === Kind.NAMED_TYPE)) return undefined;
  const names = new Set(types.map(({ name }) => name.value));
  if (names.size === 1) return types[0];
  // Every `ID` is a string on the wire, and every string is a valid `ID`.
  const isText = names.size === 2 && names.has("ID") && names.has("String");
  return isText ? types.find(({ name }) => name.value === "String") : undefined;
}
