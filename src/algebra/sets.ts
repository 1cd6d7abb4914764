import { argumentsKey, mergeSelections, selectionKey } from "../query/merge.js";
import {
  responseKey,
  type DataRequest,
  type Document,
  type Fragment,
  type Operation,
  type Selection,
} from "../query/tree.js";
import { toPlain } from "../selection/entity.js";
import { ValidationError } from "../selection/errors.js";
import {
  childrenOf,
  inlineFragments,
  rewriteSelections,
  rootsOf,
  withChildren,
  type Rewritten,
  type Tree,
} from "./trees.js";

/** Joins the selections that are the same field or fragment, at every depth. The order is kept. */
export function merge<T extends Tree>(tree: T): Rewritten<T> {
  return rewriteSelections(tree, mergeSelections);
}

/** One selection for each leaf, holding only the way to it. {@link merge} puts them back together. */
export function split(tree: Tree): Selection[] {
  const visit = (node: Selection): Selection[] =>
    childrenOf(node).length
      ? childrenOf(node)
          .flatMap(visit)
          .flatMap((child) => withChildren(node, [child]))
      : [node];
  return rootsOf(tree).flatMap(visit);
}

/** A tree that also selects what `other` does. To bring its variables too, use {@link combine}. */
export function add<T extends Tree>(tree: T, other: Tree): Rewritten<T> {
  const added = rootsOf(other);
  return rewriteSelections(inlineFragments(tree), (own) => mergeSelections([...own, ...added]));
}

/**
 * A tree without what `pattern` selects. In a pattern, a field with no selections stands for all of
 * that field, and one with no arguments for the field with any. It is found inside fragments too.
 */
export function remove<T extends Tree>(tree: T, pattern: Tree): Rewritten<T> {
  return sift(tree, pattern, false);
}

/** Only that part of a tree which `pattern` selects: what {@link remove} would take away. */
export function select<T extends Tree>(tree: T, pattern: Tree): Rewritten<T> {
  return sift(tree, pattern, true);
}

/** Whether a tree selects all that `pattern` does. */
export function contains(tree: Tree, pattern: Tree): boolean {
  const visit = (nodes: readonly Selection[], wanted: readonly Selection[]): boolean =>
    wanted.every((it) => {
      const found = throughFragments(nodes).filter((node) => matches(node, it));
      return found.length > 0 && visit(found.flatMap(childrenOf), childrenOf(it));
    });
  return visit(rootsOf(tree), rootsOf(pattern));
}

/** Joins two trees of one kind, with their variables. Requests join their lists of documents. */
export function combine<T extends Operation | Fragment | Document | DataRequest>(a: T, b: T): T;

export function combine(
  a: Operation | Fragment | Document | DataRequest,
  b: Operation | Fragment | Document | DataRequest,
): unknown {
  if ("documents" in a) return { documents: [...a.documents, ...(b as DataRequest).documents] };
  if ("operation" in a) return combineDocuments(inlineFragments(a), inlineFragments(b as Document));
  if ("variables" in a) return combineOperations(a, b as Operation);
  if (a.on !== (b as Fragment).on) refuse("are on different types");
  return add(a, b);
}

function combineDocuments(a: Document, b: Document): Document {
  if (a.schema !== b.schema) refuse("belong to different schemas");
  const values = ({ variables }: Document): { name: string; value: unknown }[] =>
    Object.entries(variables).map(([name, value]) => ({ name, value }));
  return {
    ...a,
    operation: combineOperations(a.operation, b.operation),
    variables: Object.fromEntries(unite(values(a), values(b)).map((it) => [it.name, it.value])),
  };
}

function combineOperations(a: Operation, b: Operation): Operation {
  if (a.kind !== b.kind) refuse(`are a ${a.kind} and a ${b.kind}`);
  return { ...add(a, b), variables: unite(a.variables, b.variables) };
}

function unite<Item extends { name: string }>(a: readonly Item[], b: readonly Item[]): Item[] {
  const spell = (item: Item): string => JSON.stringify(toPlain(item));
  const added = b.filter((item) => {
    const other = a.find(({ name }) => name === item.name);
    if (other && spell(other) !== spell(item)) refuse(`differ on the variable ${item.name}`);
    return !other;
  });
  return [...a, ...added];
}

function refuse(reason: string): never {
  throw new ValidationError(`The two trees ${reason}`, " Run them apart.");
}

function sift<T extends Tree>(tree: T, pattern: Tree, keepMatches: boolean): Rewritten<T> {
  const visit = (nodes: readonly Selection[], wanted: readonly Selection[]): Selection[] =>
    nodes.flatMap((node) => {
      const inner = wanted.filter((it) => matches(node, it)).map(childrenOf);
      if (node.kind === "inlineFragment") {
        return withChildren(node, visit(node.selections, [...wanted, ...inner.flat()]));
      }
      if (!inner.length) return keepMatches ? [] : [node];
      if (!childrenOf(node).length || inner.some((it) => !it.length)) {
        return keepMatches ? [node] : [];
      }
      return withChildren(node, visit(childrenOf(node), inner.flat()));
    });
  const wanted = rootsOf(pattern);
  return rewriteSelections(inlineFragments(tree), (nodes) => visit(nodes, wanted));
}

function throughFragments(nodes: readonly Selection[]): Selection[] {
  return nodes.flatMap((node) =>
    node.kind === "inlineFragment" ? [node, ...throughFragments(node.selections)] : node,
  );
}

function matches(node: Selection, pattern: Selection): boolean {
  if (node.kind !== "field" || pattern.kind !== "field") {
    return selectionKey(node) === selectionKey(pattern);
  }
  return (
    node.name === pattern.name &&
    responseKey(node) === responseKey(pattern) &&
    (!pattern.arguments.length || argumentsKey(node.arguments) === argumentsKey(pattern.arguments))
  );
}
