import type { Block } from "../blocks/pins.js";

/** The checkpoint format that this release reads and writes. */
export const CHECKPOINT_VERSION = 1;

/** Where a stream stands after a page. It is plain JSON: store it, and pass it back as `resume`. */
export interface Checkpoint {
  readonly version: number;
  /** A digest of the query and of its variables' values. */
  readonly query: string;
  readonly deployment?: string;
  /** The blocks that the query is pinned to. */
  readonly blocks: readonly (readonly [pin: string, block: Block])[];
  /** The strategy's own record of its place. */
  readonly position: unknown;
}

/** FNV-1a in 64 bits. It guards against mix-ups, not against forgery. */
export function digest(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(text)) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  }
  return hash.toString(16);
}

/** Why a checkpoint cannot continue the query with this digest, or `undefined` if it can. */
export function objectionTo(checkpoint: Checkpoint, query: string): string | undefined {
  if (checkpoint.version > CHECKPOINT_VERSION) {
    return `has version ${checkpoint.version}. Upgrade typed-subgraph to read it`;
  }
  if (
    checkpoint.version !== CHECKPOINT_VERSION ||
    !Array.isArray(checkpoint.blocks) ||
    !checkpoint.position
  ) {
    return "is not whole. Pass metadataOf(page).checkpoint, parsed if it was stored as text";
  }
  if (checkpoint.query !== query) {
    return "belongs to another query, or to other variables. Start again without resume";
  }
  return undefined;
}
