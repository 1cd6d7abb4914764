import type { Argument, Field, InlineFragment, InputValue, Selection } from "./tree.js";

/** A list may be long, and each level of a query above it asks for its key again. */
const keys = /* @__PURE__ */ new WeakMap<readonly Argument[], string>();

/** Text that is equal for equal arguments, in whatever order they and their keys were written. */
export function argumentsKey(args: readonly Argument[]): string {
  if (!args.length) return "";
  if (!keys.has(args)) keys.set(args, pairsKey(args));
  return keys.get(args)!;
}

function pairsKey(pairs: readonly Argument[]): string {
  return `{${pairs.map(({ name, value }) => `${name}:${valueKey(value)}`).sort()}}`;
}

function valueKey(value: InputValue): string {
  if (value.kind === "list") return `[${value.values.map(valueKey)}]`;
  return value.kind === "object" ? pairsKey(value.fields) : JSON.stringify(value);
}

/** Text that is equal for two selections that differ at most in what they select inside. */
export function selectionKey(node: Selection): string {
  const {
    name,
    alias,
    on,
    directives = [],
    arguments: args = [],
  } = node as Partial<Omit<Field, "kind"> & Omit<InlineFragment, "kind">>;
  const conditions = directives.map((it) => it.name + argumentsKey(it.arguments));
  return [node.kind, alias ?? name, name, on, argumentsKey(args), conditions].join(" ");
}

/** Joins the selections that are the same field or fragment, at every depth. The order is kept. */
export function mergeSelections(selections: readonly Selection[]): Selection[] {
  const merged = new Map<unknown, { node: Selection; readonly inner: Selection[] }>();
  for (const node of selections) {
    const text = selectionKey(node);
    const earlier = merged.get(text)?.node;
    // Two different computations under one name stay apart, for validation to find.
    const differs =
      earlier?.kind === "synthetic" && earlier.compute !== (node as typeof earlier).compute;
    const key = differs ? node : text;
    const entry = merged.get(key);
    if (entry && node.kind === "synthetic") continue;
    const inner = entry?.inner ?? [];
    if (node.kind !== "fragmentSpread") for (const it of node.selections) inner.push(it);
    merged.set(key, { node, inner });
  }
  return [...merged.values()].map(({ node, inner }) =>
    inner.length ? { ...node, selections: mergeSelections(inner) } : node,
  );
}
