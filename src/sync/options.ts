import type { RequestError } from "../errors/errors.js";
import type { SyncError } from "./sync-error.js";

/** Options of `mirror` and `sync`. */
export interface CopyOptions {
  /** The deepest reorg to repair, in blocks. Default: 64. */
  readonly finality?: number;
  /** Downloads a fresh copy where the one in hand is of another deployment, and does not throw. */
  readonly replace?: boolean;
  /** The milliseconds from the end of one pass to the next. Default: 2,000. */
  readonly interval?: number;
  /** Hears of a passing fault after the first pass. The next pass is tried, unless this throws. */
  readonly onError?: (error: RequestError | SyncError) => void;
  /** Runs after each batch of rows that a pass writes or removes. */
  readonly onProgress?: (progress: TableProgress) => void;
  /** Stops the pass under way, and throws the signal's reason. */
  readonly signal?: AbortSignal;
}

/** What a pass has done to one table so far. */
export interface TableProgress {
  readonly table: string;
  /** The rows that it has written. Some may be as they were, as a pass reads recent ones again. */
  readonly written: number;
  readonly removed: number;
}

/** What a pass did. */
export interface Pass {
  /** The number of the block at which the copy now equals the server. */
  readonly block: number;
  readonly deployment: string;
  /** Whether the server had no newer block, so that nothing was done. */
  readonly isIdle: boolean;
  /** The tables in which rows were written or removed. */
  readonly tables: readonly TableProgress[];
}
