import type { Document, Field, Selection } from "../query/tree.js";
import { fieldOf, type Member, type NamedType } from "../schema/model.js";
import { checkSize } from "../selection/limits.js";
import { rootType } from "../selection/variables.js";
import {
  childrenOf,
  holdersIn,
  rewriteSelections,
  withChildren,
  type Rewritten,
  type Tree,
} from "./trees.js";

/** What takes an item's place in a map: one item, several, or none. */
export type Replacement<Item> = Item | readonly Item[] | undefined;

/** The items that a replacement stands for. */
export function itemsOf<Item>(replacement: Replacement<Item>): Item[] {
  return [replacement ?? []].flat() as Item[];
}

/** Every selection at every depth, parents first. Find and test with the array's own methods. */
export function selectionsIn(tree: Tree): Selection[] {
  return foldSelections<Selection[]>(tree, (node, inner) => [node, ...inner.flat()]).flat();
}

/** Reduces each outermost selection to a value, from the leaves up. */
export function foldSelections<Value>(
  tree: Tree,
  fold: (node: Selection, children: Value[], parents: readonly Selection[]) => Value,
): Value[] {
  const visit = (nodes: readonly Selection[], parents: readonly Selection[]): Value[] =>
    nodes.map((node) => fold(node, visit(childrenOf(node), [...parents, node]), parents));
  return holdersIn(tree).flatMap(({ selections }) => visit(selections, []));
}

/**
 * Replaces each selection, at every depth. Giving `undefined` removes it, so this is filter-map too.
 * A parent that loses all of its children goes with them.
 */
export function mapSelections<T extends Tree>(
  tree: T,
  map: (node: Selection, parents: readonly Selection[]) => Replacement<Selection>,
  order: "parents first" | "children first" = "parents first",
): Rewritten<T> {
  function visit(nodes: readonly Selection[], parents: readonly Selection[]): Selection[] {
    const own = (node: Selection): Selection[] => itemsOf(map(node, parents));
    const inner = (node: Selection): Selection[] =>
      withChildren(node, visit(childrenOf(node), [...parents, node]));
    return order === "parents first"
      ? nodes.flatMap(own).flatMap(inner)
      : nodes.flatMap(inner).flatMap(own);
  }
  return rewriteSelections(tree, (selections) => visit(selections, []), tidy);
}

/** Keeps the selections that pass the test, and whose parents do. */
export function filterSelections<T extends Tree>(
  tree: T,
  test: (node: Selection, parents: readonly Selection[]) => boolean,
): Rewritten<T> {
  return mapSelections(tree, (node, parents) => (test(node, parents) ? node : undefined));
}

/**
 * Replaces each field of a document, children first, in the light of the schema. `member` is the
 * field's definition on the type `on`, and is absent where the schema has no such field.
 */
export function mapFields(
  document: Document,
  map: (field: Field, member: Member | undefined, on: NamedType) => Replacement<Selection>,
): Document {
  const { schema, operation, fragments } = document;
  const visit = (on: NamedType, nodes: readonly Selection[]): Selection[] =>
    nodes.flatMap((node) => {
      if (node.kind === "inlineFragment") {
        return withChildren(node, visit(schema.type(node.on ?? on.name), node.selections));
      }
      if (node.kind !== "field") return node;
      const member = fieldOf(on, node.name);
      const inner = member ? visit(schema.type(member.type), node.selections) : node.selections;
      return withChildren(node, inner).flatMap((it) => itemsOf(map(it as Field, member, on)));
    });
  for (const { selections } of [operation, ...fragments]) checkSize(selections);
  const root = rootType(schema, operation.kind);
  return tidy({
    ...document,
    operation: { ...operation, selections: visit(root, operation.selections) },
    fragments: fragments.map((it) => ({
      ...it,
      selections: visit(schema.type(it.on), it.selections),
    })),
  });
}

/** Drops the fragments that a rewrite has emptied, with their spreads, and those that it left unused. */
function tidy(document: Document): Document {
  const { operation, fragments } = document;
  const empty = fragments.find(({ selections }) => !selections.length);
  if (empty) {
    const rest = { ...document, fragments: fragments.filter((it) => it !== empty) };
    return filterSelections(rest, (it) => it.kind !== "fragmentSpread" || it.name !== empty.name);
  }
  // Iterating a set also visits what is added meanwhile.
  const used = new Set<Tree>([operation]);
  for (const holder of used) {
    for (const node of selectionsIn(holder)) {
      const spread =
        node.kind === "fragmentSpread" && fragments.find((it) => it.name === node.name);
      if (spread) used.add(spread);
    }
  }
  return { ...document, fragments: fragments.filter((it) => used.has(it)) };
}
