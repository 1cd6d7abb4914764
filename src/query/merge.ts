import type { Argument, Field, InlineFragment, Selection } from "./tree.js";

/** Text that is equal for equal arguments, in whatever order they and their keys were written. */
export function argumentsKey(args: readonly Argument[]): string {
  return JSON.stringify(args, (key, value: Argument[]) =>
    key === "" || key === "fields"
      ? Array.isArray(value)
        ? [...value].sort((a, b) => (a.name < b.name ? -1 : 1))
        : value
      : value,
  );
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
  const merged = new Map<unknown, Selection>();
  for (const node of selections) {
    const key = selectionKey(node);
    const earlier = merged.get(key);
    if (!earlier) merged.set(key, node);
    else if (node.kind === "synthetic") {
      // Two different computations under one name stay apart, for validation to find.
      if ((earlier as typeof node).compute !== node.compute) merged.set(node, node);
    } else if (node.kind !== "fragmentSpread") {
      const selections = [...(earlier as typeof node).selections, ...node.selections];
      merged.set(key, { ...node, selections });
    }
  }
  return [...merged.values()].map((node) =>
    node.kind !== "fragmentSpread" && node.selections.length
      ? { ...node, selections: mergeSelections(node.selections) }
      : node,
  );
}
