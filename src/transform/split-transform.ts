import { remove, select } from "../algebra/sets.js";
import { childrenOf, rootsOf, type Tree } from "../algebra/trees.js";
import { responseKey, type DataRequest, type Document, type Selection } from "../query/tree.js";
import type { Data, RequestTransform } from "./transform.js";

/**
 * Asks for a part of each query in requests of its own, at the same block, and joins the answers.
 * It suits fields that are slow enough to make a whole page time out.
 */
export class SplitTransform implements RequestTransform {
  readonly #part: readonly Selection[];

  /** `part` is a pattern, as for `select`: a query's `document`, or selections on the root. */
  constructor(part: Tree) {
    this.#part = rootsOf(part);
  }

  transformRequest({ documents }: DataRequest): DataRequest {
    return { documents: documents.flatMap((document) => this.#split(document)) };
  }

  transformResponse({ documents }: DataRequest, data: readonly Data[]): Data[] {
    const rest = [...data];
    return documents.map((document) => {
      const [one, other] = rest.splice(0, this.#split(document).length);
      return (other ? join(one, other, keysOf(rootsOf(document))) : one) as Data;
    });
  }

  #split(document: Document): Document[] {
    const halves = [remove(document, this.#part), select(document, this.#part)];
    return halves.every(({ operation }) => operation.selections.length) ? halves : [document];
  }
}

/** The keys that an object may have, in the query's order, each with the keys inside it. */
type Keys = Map<string, Keys>;

function keysOf(selections: readonly Selection[], keys: Keys = new Map()): Keys {
  for (const node of selections) {
    if (node.kind === "inlineFragment") keysOf(node.selections, keys);
    else if (node.kind !== "fragmentSpread") {
      keys.set(responseKey(node), keysOf(childrenOf(node), keys.get(responseKey(node))));
    }
  }
  return keys;
}

/** Both halves were read at one block and in one order, so their rows pair up by position. */
function join(a: unknown, b: unknown, keys: Keys): unknown {
  if (!keys.size || (a === null && b === null)) return a;
  const isList = Array.isArray(a);
  if (!a || !b || (isList && a.length !== (b as unknown[]).length)) {
    throw new Error("The halves of a split query have different rows. Run it without the split.");
  }
  if (isList) return a.map((row, index) => join(row, (b as unknown[])[index], keys));
  const joined = Object.create(Object.getPrototypeOf(a) as object) as Data;
  for (const [key, inner] of keys) {
    const [one, other] = ([a, b] as Data[]).filter((half) => Object.hasOwn(half, key));
    if (one) joined[key] = other ? join(one[key], other[key], inner) : one[key];
  }
  return joined;
}
