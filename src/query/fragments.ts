import type { Fragment, Selection } from "./tree.js";

/**
 * Replaces each fragment spread by an inline fragment, at every depth. A spread that is not defined,
 * or that stands inside its own fragment, stays for validation to find. The selections must have
 * passed `checkSize` with the fragments.
 */
export function inlineSpreads(
  selections: readonly Selection[],
  fragments: readonly Fragment[],
): Selection[] {
  const named = new Map(fragments.map((it) => [it.name, it]));
  const visit = (nodes: readonly Selection[], inside: readonly Fragment[]): Selection[] =>
    nodes.map((node) => {
      if (node.kind !== "fragmentSpread") {
        return { ...node, selections: visit(node.selections, inside) };
      }
      const { name, ...rest } = node;
      const body = named.get(name);
      if (!body || inside.includes(body)) return node;
      const inner = visit(body.selections, [...inside, body]);
      return { ...rest, kind: "inlineFragment", on: body.on, selections: inner };
    });
  return visit(selections, []);
}
