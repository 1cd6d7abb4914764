import { literalOf } from "../../query/literal.js";
import {
  argumentValue,
  withArguments,
  type Argument,
  type Field,
  type InputValue,
} from "../../query/tree.js";
import type { Member, SchemaModel } from "../../schema/model.js";

/** A `where` of our own, in wire values. */
export type Filter = Record<string, unknown>;

/** The keys that a list's `where` takes. */
export type FilterKeys = ReadonlyMap<string, Member>;

/** The keys of the filter that an argument or another filter's key holds. */
export function keysOf(schema: SchemaModel, holder: Member | undefined): FilterKeys {
  return schema.type(holder?.type ?? "").members;
}

/** The keys and values of an input object. Anything else has none. */
export function pairsOf(value: InputValue | undefined): readonly Argument[] {
  return value?.kind === "object" ? value.fields : [];
}

/** The keys and values of a list's own `where`. */
export function whereOf(field: Field): readonly Argument[] {
  return pairsOf(argumentValue(field.arguments, "where"));
}

/** Takes arguments away. */
export function without(field: Field, ...names: string[]): Field {
  return { ...field, arguments: field.arguments.filter(({ name }) => !names.includes(name)) };
}

/** Sets enum arguments. */
export function withEnums(field: Field, values: Record<string, string>): Field {
  return withArguments(
    field,
    Object.entries(values).map(([name, value]) => ({ name, value: { kind: "enum", value } })),
  );
}

/** Sets a list's `first` and `skip`. */
export function windowed(field: Field, first: number, skip = 0): Field {
  const counts = pairsOf(literalOf({ first, skip: skip || undefined }));
  return withArguments(without(field, "skip"), counts);
}

/** Keeps only the rows of a list that also pass a filter. */
export function narrow(field: Field, keys: FilterKeys, filter: Filter | undefined): Field {
  const [own, added] = [whereOf(field), pairsOf(filter && literalOf(filter))];
  if (!added.length) return field;
  const values = [own, added].map((fields): InputValue => ({ kind: "object", fields }));
  const fields: Argument[] =
    own.length && keys.has("and")
      ? [{ name: "and", value: { kind: "list", values } }]
      : mergePairs(own, added);
  return withArguments(field, [{ name: "where", value: { kind: "object", fields } }]);
}

/**
 * Joins filters on a server that has no `and`. Ours comes from a row that passed the user's, so on
 * a shared key it is the tighter. Only `key_not: null` is not, and the user's `key_not` implies it.
 */
function mergePairs(own: readonly Argument[], added: readonly Argument[]): Argument[] {
  const merged = added.map(({ name, value }): Argument => {
    const theirs = argumentValue(own, name);
    if (theirs?.kind === "object") {
      return { name, value: { ...theirs, fields: mergePairs(theirs.fields, pairsOf(value)) } };
    }
    return { name, value: value.kind === "null" ? (theirs ?? value) : value };
  });
  return [...own.filter(({ name }) => !argumentValue(added, name)), ...merged];
}
