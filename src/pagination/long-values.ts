import type { Argument, Field, InputValue, Selection } from "../query/tree.js";
import { fieldOf, type Member, type NamedType, type SchemaModel } from "../schema/model.js";
import { itemType, type TypeRef } from "../schema/type-ref.js";

/** How large a value is: in about the bytes of its JSON, and in scalars. */
export interface Weight {
  readonly bytes: number;
  readonly scalars: number;
}

/** A list or a text beyond this many bytes is long. */
const LONG = 200;
/** A list of this many input objects is long itself. In a shorter one, only its parts can be. */
const MANY_OBJECTS = 8;

const weights = /* @__PURE__ */ new WeakMap<InputValue, Weight>();
const variables = /* @__PURE__ */ new WeakMap<InputValue, InputValue>();

/** Weighs a value. */
export function weigh(value: InputValue): Weight {
  if (value.kind !== "list" && value.kind !== "object") {
    const text = JSON.stringify("value" in value ? value.value : null);
    return { bytes: text.replace(/[^ -~]/g, "...").length + 1, scalars: 1 };
  }
  let weight = weights.get(value);
  if (!weight) {
    let [bytes, scalars] = [3, 0];
    for (const part of value.kind === "list" ? value.values : value.fields) {
      const inner = weigh("kind" in part ? part : part.value);
      bytes += inner.bytes + ("kind" in part ? 0 : part.name.length + 3);
      scalars += inner.scalars;
    }
    weights.set(value, (weight = { bytes, scalars }));
  }
  return weight;
}

/**
 * Makes the long values among the selections travel as variables, so that a request holds each once
 * however many pages use it. `found` gets each of them, with the name of its key.
 */
export function hoistLongValues(
  schema: SchemaModel,
  type: NamedType,
  selections: readonly Selection[],
  found = new Map<InputValue, string>(),
): Selection[] {
  function inPairs(pairs: readonly Argument[], known: ReadonlyMap<string, Member>): Argument[] {
    return pairs.map(({ name, value }) => {
      const ref = known.get(name)?.type;
      return { name, value: ref ? inValue(name, value, ref) : value };
    });
  }

  function inValue(name: string, value: InputValue, ref: TypeRef): InputValue {
    if (value.kind === "object") {
      return { ...value, fields: inPairs(value.fields, schema.type(ref).members) };
    }
    const item = itemType(ref);
    const isText = value.kind === "string" && !item;
    if (!(isText || (value.kind === "list" && item)) || weigh(value).bytes <= LONG) return value;
    if (value.kind === "list" && value.values.length < MANY_OBJECTS) {
      const isPart = value.values[0]?.kind === "object";
      if (isPart) return { ...value, values: value.values.map((it) => inValue(name, it, item!)) };
    }
    found.set(value, name);
    let variable = variables.get(value);
    if (!variable || (variable.kind === "json" && variable.type !== ref)) {
      variable = asVariable(value, ref);
      variables.set(value, variable);
    }
    return variable;
  }

  return selections.map((node) => {
    if (node.kind === "inlineFragment") {
      const on = schema.type(node.on ?? type.name);
      return { ...node, selections: hoistLongValues(schema, on, node.selections, found) };
    }
    const member = node.kind === "field" && fieldOf(type, node.name);
    if (!member) return node;
    return {
      ...node,
      arguments: inPairs(node.arguments, member.arguments),
      selections: hoistLongValues(schema, schema.type(member.type), node.selections, found),
    } satisfies Field;
  });
}

/** A value that travels as a variable of this type, if JSON can spell it. */
export function asVariable(value: InputValue, type: TypeRef): InputValue {
  return hasJson(value) ? { kind: "json", type, value: jsonOf(value) } : value;
}

/** Whether JSON spells a value exactly. It has no number with more digits than a double. */
function hasJson(value: InputValue): boolean {
  if (value.kind === "list") return value.values.every(hasJson);
  if (value.kind === "object") return value.fields.every((it) => hasJson(it.value));
  if (value.kind === "int" || value.kind === "float") return String(+value.value) === value.value;
  return value.kind !== "variable";
}

function jsonOf(value: InputValue): unknown {
  if (value.kind === "list") return value.values.map(jsonOf);
  if (value.kind === "object") {
    return Object.fromEntries(value.fields.map((it) => [it.name, jsonOf(it.value)]));
  }
  if (value.kind === "int" || value.kind === "float") return +value.value;
  return "value" in value ? value.value : null;
}
