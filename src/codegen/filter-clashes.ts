import { itemType, namedType } from "../schema/type-ref.js";
import type { MemberOutline, Outline, TypeOutline } from "./outline.js";

const OPERATOR = /(_not|_[gl]te?|(_not)?_in|(_not)?_(contains|starts_with|ends_with)(_nocase)?)$/;

/** The longest suffix of a filter key that graph-node takes for an operator. */
export function operatorOf(key: string): string | undefined {
  return OPERATOR.exec(key)?.[0];
}

/**
 * A subgraph's filter as graph-node reads it, where an entity has both `amount` and `amount_in`.
 *
 * The server then lists the key `amount_in` twice, and each loader keeps another of the two. It
 * always reads that key as an operator on `amount`, so the key gets that operator's type. It strips
 * a suffix as often as it repeats, so `amount_in_in` would filter `amount` too, and is left out.
 */
export function settleClashes(
  filter: TypeOutline,
  entity: TypeOutline,
  types: Outline["types"],
): TypeOutline {
  const rivals = entity.members.filter(({ name }) => operatorOf(name));
  if (rivals.length === 0) return filter;

  const members = filter.members.flatMap((key): MemberOutline[] => {
    const operator = operatorOf(key.name);
    if (!operator) return [key];
    const stem = key.name.replace(new RegExp(`(${operator})+$`), "");
    const field = entity.members.find(({ name }) => name === stem);
    const isContested = rivals.some(
      ({ name }) => name.length > stem.length && `${key.name}_`.startsWith(`${name}_`),
    );
    if (!field || !isContested) return [key];
    if (stem + operator !== key.name) return [];
    const value = comparedType(field, types);
    const takesList = operator.endsWith("_in") || itemType(field.type);
    return [{ ...key, type: takesList ? `[${value}!]` : value }];
  });
  return { ...filter, members };
}

/** A reference is compared as a `String` even to a `Bytes` id, and as an `Int` to an `Int8` id. */
function comparedType(field: MemberOutline, types: Outline["types"]): string {
  const target = types.get(namedType(field.type));
  if (target?.kind !== "OBJECT" && target?.kind !== "INTERFACE") return namedType(field.type);
  const id = target.members.find(({ name }) => name === "id");
  return id?.type === "Int8!" ? "Int" : "String";
}
