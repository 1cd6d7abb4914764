import { itemType, namedType, type TypeRef } from "./type-ref.js";

/** A field of an entity, or a key of its filter. */
interface Typed {
  readonly name: string;
  readonly type: TypeRef;
}

const OPERATOR = /(_not|_[gl]te?|(_not)?_in|(_not)?_(contains|starts_with|ends_with)(_nocase)?)$/;

/** The longest suffix of a filter key that graph-node takes for an operator. */
export function operatorOf(key: string): string | undefined {
  return OPERATOR.exec(key)?.[0];
}

/**
 * The keys of a filter as graph-node reads them, where an entity has both `amount` and `amount_in`.
 *
 * The server then lists the key `amount_in` twice, and each loader keeps another of the two. It
 * always reads that key as an operator on `amount`, so the key gets that operator's type. It strips
 * a suffix as often as it repeats, so `amount_in_in` would filter `amount` too, and is left out.
 * `fieldsOf` gives the fields of an entity or an interface by its name, and none for any other type.
 */
export function settleClashes<Key extends Typed>(
  keys: readonly Key[],
  fields: readonly Typed[],
  fieldsOf: (type: string) => readonly Typed[],
): readonly Key[] {
  const rivals = fields.filter(({ name }) => operatorOf(name));
  if (rivals.length === 0) return keys;

  return keys.flatMap((key): Key[] => {
    const operator = operatorOf(key.name);
    if (!operator) return [key];
    const stem = key.name.replace(new RegExp(`(${operator})+$`), "");
    const field = fields.find(({ name }) => name === stem);
    const isContested = rivals.some(
      ({ name }) => name.length > stem.length && `${key.name}_`.startsWith(`${name}_`),
    );
    if (!field || !isContested) return [key];
    if (stem + operator !== key.name) return [];
    const value = comparedType(field, fieldsOf(namedType(field.type)));
    const takesList = operator.endsWith("_in") || itemType(field.type);
    return [{ ...key, type: takesList ? `[${value}!]` : value }];
  });
}

/** A reference is compared as a `String` even to a `Bytes` id, and as an `Int` to an `Int8` id. */
function comparedType(field: Typed, target: readonly Typed[]): string {
  if (!target.length) return namedType(field.type);
  const id = target.find(({ name }) => name === "id");
  return id?.type === "Int8!" ? "Int" : "String";
}
