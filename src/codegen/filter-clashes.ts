import { itemType, namedType } from "../schema/type-ref.js";
import type { MemberOutline, TypeOutline } from "./outline.js";

/** The longest suffix that graph-node takes for an operator. */
const OPERATOR = /(_not|_[gl]te?|(_not)?_in|(_not)?_(contains|starts_with|ends_with)(_nocase)?)$/;

/**
 * A subgraph's filter as graph-node reads it, where an entity has both `amount` and `amount_in`.
 *
 * The server then lists the key `amount_in` twice, and each loader keeps another of the two. It
 * always reads that key as an operator on `amount`, so the key gets that operator's type. It strips
 * a suffix as often as it repeats, so `amount_in_in` would filter `amount` too, and is left out.
 */
export function settleClashes(filter: TypeOutline, entity: TypeOutline): TypeOutline {
  const fields = new Map(entity.members.map((field) => [field.name, field]));
  const hasClash = entity.members.some(
    ({ name }) => OPERATOR.test(name) && fields.has(read(name).field),
  );
  if (!hasClash) return filter;

  const keys = new Map(filter.members.map((key) => [key.name, key]));
  const members = filter.members.flatMap((key): MemberOutline[] => {
    const { field, operator } = read(key.name);
    const equality = keys.get(field);
    if (!operator || !equality || !fields.has(field)) return [key];
    if (field + operator !== key.name) return [];
    const value = namedType(equality.type);
    const takesList = operator.endsWith("_in") || itemType(fields.get(field)!.type);
    return [{ ...key, type: takesList ? `[${value}!]` : value }];
  });
  return { ...filter, members };
}

function read(key: string): { field: string; operator: string } {
  const operator = OPERATOR.exec(key)?.[0] ?? "";
  return { field: key.replace(new RegExp(`(${operator})+$`), ""), operator };
}
