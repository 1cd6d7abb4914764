import {
  responseKey,
  type Argument,
  type Field,
  type InputValue,
  type Selection,
} from "../query/tree.js";
import { fieldOf, type Member, type NamedType, type SchemaModel } from "../schema/model.js";
import { joinPath } from "./errors.js";

/** Says that a `Timestamp` was given in another unit than microseconds. */
export interface TimestampWarning {
  readonly code: "timestamp-unit";
  readonly message: string;
  /** The response keys that lead to the field, joined by dots. */
  readonly path: string;
}

/**
 * One warning for each field with a `Timestamp` argument that can only be seconds or milliseconds:
 * in that unit it is between 1973 and 2286, and as microseconds it is early in 1970. The root fields
 * must be bound.
 */
export function timestampWarnings(
  schema: SchemaModel,
  fields: readonly Field[],
): TimestampWarning[] {
  const warnings = new Map<string, TimestampWarning>();

  function visit(type: NamedType, selections: readonly Selection[], above: string): void {
    for (const node of selections) {
      if (node.kind === "inlineFragment") {
        visit(schema.type(node.on ?? type.name), node.selections, above);
      }
      if (node.kind !== "field") continue;
      const path = joinPath(above, responseKey(node));
      const member = fieldOf(type, node.name)!;
      inArguments(member.arguments, node.arguments, path);
      visit(schema.type(member.type), node.selections, path);
    }
  }

  function inArguments(
    members: ReadonlyMap<string, Member>,
    args: readonly Argument[],
    path: string,
  ): void {
    for (const { name, value } of args) {
      inValue(schema.type(members.get(name)?.type ?? ""), name, value, path);
    }
  }

  function inValue(type: NamedType, key: string, value: InputValue, path: string): void {
    if (value.kind === "list") for (const item of value.values) inValue(type, key, item, path);
    if (value.kind === "object") inArguments(type.members, value.fields, path);
    if (value.kind !== "string" || type.name !== "Timestamp" || warnings.has(path)) return;
    const digits = value.value;
    if (!/^\d{9,10}(\d{3})?$/.test(digits)) return;
    const [unit, zeros] = digits.length > 10 ? ["milliseconds", "000"] : ["seconds", "000000"];
    const message =
      `${path} has ${key}: ${digits}, which looks like ${unit}. A Timestamp counts microseconds, ` +
      `so that is in 1970. Pass ${digits}${zeros}, a Date or ISO 8601 text.`;
    warnings.set(path, { code: "timestamp-unit", message, path });
  }

  // Another API's `Timestamp` may well count seconds.
  if (schema.isSubgraph) visit(schema.type(schema.compact.query), fields, "");
  return [...warnings.values()];
}
