/** A reference to a type, spelt as in GraphQL: `[Pool!]!`. */
export type TypeRef = string;

/** The name inside any list and non-null wrappers. */
export function namedType(type: TypeRef): string {
  return type.replace(/[[\]!]/g, "");
}

/** Whether the type refuses null. */
export function isNonNull(type: TypeRef): boolean {
  return type.endsWith("!");
}

/** The type of a list's items, or `undefined` for any other type. */
export function itemType(type: TypeRef): TypeRef | undefined {
  return /^\[(.*)\]!?$/.exec(type)?.[1];
}

/** The scalars that every schema has. */
export const STANDARD_SCALARS: readonly string[] = ["Boolean", "Float", "ID", "Int", "String"];
