import { inlineSpreads } from "../query/fragments.js";
import type { DataRequest, Document, Fragment, Operation, Selection } from "../query/tree.js";
import { checkSize } from "../selection/limits.js";

/** Anything that holds selections. A `SelectionSet` is iterable, and a query has its `document`. */
export type Tree = Iterable<Selection> | Operation | Fragment | Document | DataRequest;

/** What a rewrite gives: a tree of the same kind, or an array for any iterable. */
export type Rewritten<T extends Tree> = T extends Iterable<Selection> ? Selection[] : T;

/** What holds one list of selections. */
export type Holder = Operation | Fragment | { readonly selections: readonly Selection[] };

/** Changes each operation and fragment in a tree. `finish` then sees each document. */
export function rewrite<T extends Tree>(
  tree: T,
  rewriter: <Part extends Holder>(holder: Part) => Part,
  finish = (document: Document) => document,
): Rewritten<T> {
  const change = <Part extends Holder>(holder: Part): Part => {
    checkSize(holder.selections);
    return rewriter(holder);
  };
  const inDocument = (document: Document): Document =>
    finish({
      ...document,
      operation: change(document.operation),
      fragments: document.fragments.map(change),
    });
  const visit = (it: Tree): unknown => {
    if (isIterable(it)) return change({ selections: [...it] }).selections;
    if ("documents" in it) return { documents: it.documents.map(inDocument) };
    if ("operation" in it) return inDocument(it);
    if ("selections" in it && !("arguments" in it)) return change(it);
    throw new TypeError("Expected a tree: a query's .document, or selections in an array.");
  };
  return visit(tree) as Rewritten<T>;
}

/** Changes the outermost selections of each operation and fragment in a tree. */
export function rewriteSelections<T extends Tree>(
  tree: T,
  change: (selections: readonly Selection[]) => Selection[],
  finish?: (document: Document) => Document,
): Rewritten<T> {
  return rewrite(tree, (holder) => ({ ...holder, selections: change(holder.selections) }), finish);
}

/** The operations and fragments in a tree. */
export function holdersIn(tree: Tree): Holder[] {
  const holders: Holder[] = [];
  rewrite(tree, (holder) => (holders.push(holder), holder));
  return holders;
}

/** The same tree with its named fragments written out where they are spread. */
export function inlineFragments<T extends Tree>(tree: T): T {
  if (isIterable(tree)) return tree;
  if ("documents" in tree) return { ...tree, documents: tree.documents.map(inlineFragments) };
  if (!("operation" in tree)) return tree;
  checkSize(tree.operation.selections, tree.fragments);
  const selections = inlineSpreads(tree.operation.selections, tree.fragments);
  return { ...tree, operation: { ...tree.operation, selections }, fragments: [] };
}

/** The outermost selections of a tree, with named fragments written out. */
export function rootsOf(tree: Tree): Selection[] {
  return holdersIn(inlineFragments(tree)).flatMap(({ selections }) => selections);
}

/** What is selected inside a selection. A synthetic field's inputs are its own affair. */
export function childrenOf(node: Selection): readonly Selection[] {
  return node.kind === "field" || node.kind === "inlineFragment" ? node.selections : [];
}

/** A selection with other children, or nothing if it had some and would be left with none. */
export function withChildren(node: Selection, selections: readonly Selection[]): Selection[] {
  if (!childrenOf(node).length) return [node];
  return selections.length ? [{ ...node, selections } as Selection] : [];
}

/** Whether a tree is bare selections. A selection set is a proxy, so `in` would not tell. */
export function isIterable(tree: Tree): tree is Iterable<Selection> {
  return typeof (tree as Iterable<Selection>)[Symbol.iterator] === "function";
}
