import { isName, type InputValue } from "./tree.js";

/** Spells JSON as a GraphQL literal. Throws a `TypeError` for anything that is not JSON. */
export function literalOf(json: unknown): InputValue {
  if (json === null) return { kind: "null" };
  if (typeof json === "boolean") return { kind: "boolean", value: json };
  if (typeof json === "string") {
    // UTF-8 has no spelling for half of a surrogate pair, so it could not arrive unchanged.
    if (/\p{Cs}/u.test(json)) throw new TypeError("expected text without lone surrogates");
    return { kind: "string", value: json };
  }
  if (typeof json === "bigint" || Number.isFinite(json)) {
    const value = String(json);
    return { kind: /[.e]/.test(value) ? "float" : "int", value };
  }
  if (Array.isArray(json)) return { kind: "list", values: json.map(literalOf) };
  if (!isPlainObject(json)) throw new TypeError("expected JSON");
  const fields = Object.entries(json).filter(([, value]) => value !== undefined);
  return {
    kind: "object",
    fields: fields.map(([name, value]) => ({ name, value: literalOf(value) })),
  };
}

/** Whether every key inside a value is a GraphQL name, so that it can be printed. */
export function isPrintable(value: InputValue): boolean {
  if (value.kind === "list") return value.values.every(isPrintable);
  return (
    value.kind !== "object" ||
    value.fields.every((key) => isName(key.name) && isPrintable(key.value))
  );
}

/** Whether a value is an object with nothing to it but its keys, unlike a `Date` or a `Map`. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}
