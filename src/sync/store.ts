/**
 * The scalar in a column. An enum, an `ID` and `Bytes` are a `String`, and a reference has the type
 * of the id that it holds.
 */
export type ColumnType =
  "String" | "Boolean" | "Int" | "Float" | "Int8" | "BigInt" | "BigDecimal" | "Timestamp";

/** A column of a {@link Table}. Any but `id` can hold null. */
export interface Column {
  readonly name: string;
  readonly type: ColumnType;
  readonly isList: boolean;
}

/** A table in a store. Its first column is `id`, a `String` or an `Int8`. */
export interface Table {
  /** The name in the store. */
  readonly name: string;
  /** The name that users know. During a first download, the store holds it under another. */
  readonly title: string;
  readonly columns: readonly Column[];
}

/**
 * A row's values by column, as the server spells them: a big number is its digits, and a `Timestamp`
 * is the digits of its microseconds since 1970.
 */
export interface Row {
  readonly id: string;
  readonly [column: string]: unknown;
}

/** The ids above `after`, up to and including `until`. An end that is absent is open. */
export interface IdRange {
  readonly after?: string | undefined;
  readonly until?: string | undefined;
}

/** Where a copy is kept. */
export interface Store {
  /** Any choices that decide how values are stored. A copy that was made under others is refused. */
  readonly settings?: string;
  /** Starts a transaction as the only writer, or throws a `SyncError` with the code `busy`. */
  open(): Promise<Connection>;
}

/** One pass's use of a store. Its calls come one at a time, and see the writes before them. */
export interface Connection {
  /** The text that was set under a key. */
  get(key: string): Promise<string | undefined>;
  /** Keeps text under a key, or forgets the key. */
  set(key: string, text: string | undefined): Promise<void>;
  /** Whether the name is free, is a table that `create` made, or belongs to anything else. */
  inspect(name: string): Promise<"free" | "ours" | "foreign">;
  create(table: Table): Promise<void>;
  drop(name: string): Promise<void>;
  /** The table has not been written to since the last commit. */
  rename(from: string, to: string): Promise<void>;
  /** Writes rows in place of any with their ids. With `areNew`, there are none to look for. */
  put(table: Table, rows: readonly Row[], areNew: boolean): Promise<void>;
  /** Removes the rows with these ids, and gives how many there were. */
  remove(table: Table, ids: readonly string[]): Promise<number>;
  /**
   * The ids in a range whose place in it, counted from 1, is a multiple of `step`. They ascend as
   * on the server: an `Int8` by value, and text by its UTF-8 bytes.
   */
  ids(table: Table, range: IdRange, step: number): Promise<string[]>;
  /** Makes all writes so far last, in one step, and starts the next transaction. */
  commit(): Promise<void>;
  /** Undoes the writes since the last commit, and lets other writers in. */
  close(): Promise<void>;
}
