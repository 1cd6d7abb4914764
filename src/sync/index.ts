export { mirror, type IdOf, type MirrorOptions, type Snapshot } from "./mirror.js";
export type { Pass, TableProgress } from "./options.js";
export type { Column, ColumnType, Connection, IdRange, Row, Store, Table } from "./store.js";
export { sync, type SyncOptions } from "./sync.js";
export { SyncError, type SyncErrorCode } from "./sync-error.js";
