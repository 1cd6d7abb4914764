export { duckdbStore, type DuckDBOptions } from "./duckdb.js";
export { postgresStore } from "./postgres.js";
