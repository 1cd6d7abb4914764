import type { BlockId } from "./heads.js";
import type { Connection, Table } from "./store.js";
import { SyncError } from "./sync-error.js";

/** The newest format of a synced store that this release reads, and the one that it writes. */
const STATE_VERSION = 1;

/** What a store knows of itself, as JSON under the key `state`. */
export interface State {
  readonly version: number;
  /** The tables that users read. */
  copy?: Copy | undefined;
  /** A first download, in tables of other names. When it is whole, it replaces the copy. */
  draft?: Copy | undefined;
  /** How many keys have been given out. */
  keys: number;
}

/** A set of tables, and how far they have come. Block -1 is the one before any row. */
export interface Copy {
  readonly deployment: string;
  /** What was asked for: the entities, and the store's settings. */
  readonly request: string;
  /** The key of the JSON from which its sources are made. */
  readonly plan: string;
  tables: readonly Pick<Table, "name" | "title">[];
  /** The newest block that was read. It has no hash if the rows may be of several forks. */
  block: BlockId;
  /** The block up to which every change has been read. Only in a draft can it lag `block`. */
  read: number;
  /** A block that no reorg can undo. Each row that differs from how it was then is in `recent`. */
  final: number;
  /** The blocks after that one at which the copy was exact, and that lead to `block`. */
  passes: number[];
  recent: Note[];
  /** The required references that have been seen to dangle, as `Type.field`. */
  dangling: string[];
  /** In a draft: the scan under way. */
  download?: Download | undefined;
  /** Whether its first download has ended, so that what is left is an ordinary pass. */
  isDownloaded: boolean;
}

/** Names a list of ids that a pass wrote or removed. The list is stored under a key of its own. */
export interface Note {
  readonly key: string;
  /** The table's title. */
  readonly table: string;
  readonly block: number;
  readonly count: number;
  readonly isRemoval: boolean;
}

/** The place of a scan of all tables, which may have read its rows at several blocks. */
export interface Download {
  /** Whether those blocks are final. */
  readonly isFinal: boolean;
  /** The first of them. */
  readonly block: number;
  /** By a table's title: the last id that was written, or null if there are no more. */
  readonly after: Record<string, string | null>;
}

/** The copy of no rows, from which a first download starts. */
export function emptyCopy(
  identity: Pick<Copy, "deployment" | "request" | "plan" | "tables">,
): Copy {
  return {
    ...identity,
    block: { number: -1, hash: null },
    read: -1,
    final: -1,
    passes: [],
    recent: [],
    dangling: [],
    isDownloaded: false,
  };
}

/** Reads a store's state. A store that has none is empty. */
export async function readState(connection: Connection): Promise<State> {
  const state = (await readJson(connection, "state")) as State | undefined;
  if (!state) return { version: STATE_VERSION, keys: 0 };
  if (state.version === STATE_VERSION) return state;
  throw new SyncError(
    "mismatch",
    `This copy has format ${state.version}, but the installed typed-subgraph reads format ` +
      `${STATE_VERSION}. Upgrade typed-subgraph.`,
  );
}

/** Stores JSON under a key that has never been used, and gives the key. */
export async function storeJson(
  connection: Connection,
  state: State,
  kind: "plan" | "recent",
  json: unknown,
): Promise<string> {
  const key = `${kind} ${state.keys++}`;
  await connection.set(key, JSON.stringify(json));
  return key;
}

/** Commits the writes so far, with the state that describes them. */
export async function commitState(connection: Connection, state: State): Promise<void> {
  await connection.set("state", JSON.stringify(state));
  await connection.commit();
}

/** Reads the JSON under a key, if the key is there. */
export async function readJson(connection: Connection, key: string): Promise<unknown> {
  const text = await connection.get(key);
  try {
    return text === undefined ? undefined : JSON.parse(text);
  } catch {
    throw damaged(key);
  }
}

/** The error for a record of the store's own that someone has changed. */
export function damaged(key: string): SyncError {
  return new SyncError(
    "mismatch",
    `The store's record "${key}" is damaged. Restore it, or sync to an empty store.`,
  );
}
