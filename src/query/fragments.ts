import type { Fragment, Selection } from "./tree.js";

/**
 * Replaces each fragment spread by an inline fragment, at every depth. A spread that is not defined,
 * or that stands inside its own fragment, stays for validation to find.
 */
export function inlineSpreads(
  selections: readonly Selection[],
  fragments: readonly Fragment[],
): Selection[] {
  return selections.map((node) => {
    if (node.kind !== "fragmentSpread") {
      return { ...node, selections: inlineSpreads(node.selections, fragments) };
    }
    const { name, ...rest } = node;
    const body = fragments.find((it) => it.name === name);
    if (!body) return node;
    const others = fragments.filter((it) => it !== body);
    const inner = inlineSpreads(body.selections, others);
    return { ...rest, kind: "inlineFragment", on: body.on, selections: inner };
  });
}
