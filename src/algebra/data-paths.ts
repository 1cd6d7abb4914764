import { responseKey } from "../query/tree.js";
import { foldSelections } from "./selections.js";
import { rootsOf, type Tree } from "./trees.js";

/** For each leaf, the keys that lead to it in a result. */
export function dataPaths(tree: Tree): string[][] {
  const paths = foldSelections<string[][]>(rootsOf(tree), (node, children) => {
    if (node.kind !== "field" && node.kind !== "synthetic") return children.flat();
    const key = responseKey(node);
    return children.length ? children.flat().map((path) => [key, ...path]) : [[key]];
  });
  return [...new Map(paths.flat().map((path) => [path.join(), path])).values()];
}
