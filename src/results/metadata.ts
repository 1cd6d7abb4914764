import type { Block } from "../blocks/block.js";
import type { Checkpoint } from "../checkpoints/checkpoint.js";
import type { RequestRecord, ResponseRecord } from "../errors/errors.js";

/** Facts about a result or a page that are no part of its data. */
export interface Metadata {
  /** The block that was read. Absent for raw text, and for an API that is no subgraph. */
  readonly block?: Block;
  /** The deployment that was read, wherever there is a block. */
  readonly deployment?: string;
  /** The requests so far, retries included. */
  readonly requests: number;
  /** The last request that succeeded, and its response. Absent with a transport of your own. */
  readonly request?: RequestRecord;
  readonly response?: ResponseRecord;
  /** On a page: pass it as `resume` to continue after this page. */
  readonly checkpoint?: Checkpoint;
  /** On a page: the lists whose first row repeats the row before it, with more of its nested rows. */
  readonly continued?: readonly string[];
  /** On a page: whether it is known to be the last. */
  readonly last?: boolean;
  /** Pruned blocks that `onPruned: "advance"` left behind. Earlier rows were read at those. */
  readonly advancedFrom?: readonly number[];
  /** Whether `subgraphError: "allow"` let data from a failed subgraph through. */
  readonly hasIndexingErrors?: boolean;
}

const records = /* @__PURE__ */ new WeakMap<object, Metadata>();

/** The metadata of what `execute` returned or `pages` yielded. */
export function metadataOf(result: object): Metadata {
  const metadata = records.get(result);
  if (metadata) return metadata;
  throw new TypeError("Only a result or a page has metadata, not a copy or a row of one.");
}

/** Records facts about a result, beside those that it has. */
export function withMetadata<Result extends object>(result: Result, facts: Metadata): Result {
  records.set(result, { ...records.get(result), ...facts });
  return result;
}

/** Whether a value is a result or a page. */
export function hasMetadata(value: unknown): boolean {
  return records.has(value as object);
}

/** Gives an object the metadata of a result, in place of any that it has. */
export function copyMetadata<Target extends object>(result: object, target: Target): Target {
  records.set(target, metadataOf(result));
  return target;
}
