import type { Checkpoint } from "../checkpoints/checkpoint.js";
import type { Document } from "../query/tree.js";
import type { Assembler } from "../results/assemble.js";
import { resultAssembler } from "../results/from-plain.js";
import { isRecord } from "../results/kinds.js";
import { copyMetadata, hasMetadata, withMetadata } from "../results/metadata.js";
import { plainReading } from "../results/revive.js";
import { sharingWith } from "../results/share.js";
import { Entity } from "../selection/entity.js";
import type { Data } from "../transform/transform.js";
import { deserializeData } from "./deserialize.js";
import { adopt } from "./makers.js";

/** One page of an infinite query. */
export interface InfinitePage<Result> {
  readonly data: Result;
  /** Where the next page starts, or `null` after the last. It survives a cache's trip through JSON. */
  readonly next: Checkpoint | null;
}

const REMEDY = "Set serializeData and deserializeData on the QueryClient.";

/** Results on their way into the cache. Any other may be in use, under another key too. */
const fresh = /* @__PURE__ */ new WeakSet<object>();
const revived = /* @__PURE__ */ new WeakMap<object, unknown>();

/** Marks a result as one that {@link structuralSharing} may replace by an equal, older one. */
export function asFresh<Result extends object>(result: Result): Result {
  fresh.add(result);
  return result;
}

/** Keeps the identity of what did not change. A result that is kept gets the newer metadata. */
export function structuralSharing(before: unknown, after: unknown): unknown {
  if (before === after) return after;
  const olds = (pagesOf(before)?.map(({ data }) => data) ?? [before]).map(
    (old) => revived.get(old as object) ?? old,
  );
  const share = sharingWith(olds);
  const shared = mapResults(after, (result, index) => {
    if (!fresh.delete(result as object)) return result;
    return copyMetadata(result as object, share(olds[index], result) as object);
  });
  // What is left is a list of pages, or whatever `select` or `setQueryData` made.
  return hasMetadata(shared) ? shared : sharingWith([before])(before, shared);
}

/** A `select` that gives exact values also where the cache was restored from plain JSON. */
export function selectExact(document: Document): (data: unknown) => unknown {
  const { schema } = document;
  let assemble: Assembler | undefined;
  const revive = (result: unknown): unknown => {
    if (!isRecord(result)) return result;
    adopt(result, schema);
    if (result instanceof Entity || hasMetadata(result)) return result;
    assemble ??= resultAssembler(document, { ...plainReading(schema, REMEDY), lenient: true });
    return once(result, () => withMetadata(assemble!(result as Data), { requests: 0 }));
  };
  return (data) => {
    // A cache may have been given only one of the two functions.
    const restored = isRecord(data) && "layouts" in data ? deserializeData(data) : data;
    return mapResults(restored === data ? data : once(data as object, () => restored), revive);
  };
}

function once(key: object, make: () => unknown): unknown {
  if (!revived.has(key)) revived.set(key, make());
  return revived.get(key);
}

/** Maps the result in a query's data, or that of each page in an infinite query's. */
function mapResults(data: unknown, map: (result: unknown, index: number) => unknown): unknown {
  const pages = pagesOf(data);
  if (!pages) return map(data, 0);
  const mapped = pages.map((page, index) => {
    const result = map(page.data, index);
    return result === page.data ? page : { ...page, data: result };
  });
  const isSame = mapped.every((page, index) => page === pages[index]);
  return isSame ? data : { ...(data as object), pages: mapped };
}

function pagesOf(data: unknown): InfinitePage<unknown>[] | undefined {
  if (!isRecord(data) || !Object.hasOwn(data, "pageParams") || !Array.isArray(data.pages)) return;
  const isPage = (page: unknown): boolean => isRecord(page) && Object.hasOwn(page, "data");
  return data.pages.every(isPage) ? data.pages : undefined;
}
