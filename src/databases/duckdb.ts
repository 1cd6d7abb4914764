import { realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { Big } from "../schema/big.js";
import type { Column, ColumnType, Connection, Store, Table } from "../sync/store.js";
import { SyncError } from "../sync/sync-error.js";
import {
  DECIMAL_PRECISION,
  DECIMAL_SCALE,
  numberModeOf,
  NumberTooLarge,
  toDecimal,
  toFloat,
  type NumberMode,
} from "../tables/numbers.js";
import { loadPeer } from "./peer.js";
import { connectionOver, deletion, quote, rowsAsJson, type Speller } from "./sql-connection.js";
import { timestampText } from "./timestamps.js";

/** Options of {@link duckdbStore}. */
export interface DuckDBOptions {
  /** A `BigDecimal` is text (`"exact"`, the default), a `DECIMAL(38,18)` or a `DOUBLE`. */
  readonly numbers?: NumberMode;
}

const TYPES: Readonly<Record<Exclude<ColumnType, "BigDecimal">, string>> = {
  String: "VARCHAR",
  Boolean: "BOOLEAN",
  Int: "INTEGER",
  Float: "DOUBLE",
  Int8: "BIGINT",
  BigInt: "BIGNUM",
  Timestamp: "TIMESTAMPTZ",
};

const DECIMALS: Readonly<Record<NumberMode, string>> = {
  exact: "VARCHAR",
  decimal: `DECIMAL(${DECIMAL_PRECISION},${DECIMAL_SCALE})`,
  float: "DOUBLE",
};

/** Names that promise another format. DuckDB takes most for rows, and would not open a database in one again. */
const DATA_FILE = /\.(csv|tsv|json|jsonl|ndjson|parquet|arrow|sqlite3?)(\.gz|\.zst)?$/i;

/** By default it caches what it has written, up to most of the machine's memory. */
const SETTINGS = { memory_limit: "512MB", threads: "2", autoinstall_known_extensions: "false" };

/** The files that this process is writing to. DuckDB's own lock keeps out only other processes. */
const writing = new Set<string>();

/** A store in a DuckDB file, which is open only during a pass. It needs `@duckdb/node-api`. */
export function duckdbStore(path: string, options: DuckDBOptions = {}): Store {
  const numbers = numberModeOf(options);
  if (!path || path.startsWith(":memory:")) {
    throw new SyncError(
      "store",
      "A DuckDB store needs a file. To keep rows in memory, use mirror.",
    );
  }
  if (DATA_FILE.test(path)) throw noDatabase(path);
  return { settings: `numbers: ${numbers}`, open: () => open(realPath(path), numbers) };
}

async function open(file: string, numbers: NumberMode): Promise<Connection> {
  const { DuckDBInstance } = await loadPeer("@duckdb/node-api", import("@duckdb/node-api"));
  if (writing.has(file)) throw busy(file);
  writing.add(file);
  const held: { closeSync(): void }[] = [];
  const close = async (): Promise<void> => {
    writing.delete(file);
    for (const handle of held.splice(0)) handle.closeSync();
  };
  const fail = ({ message }: Error): never => {
    if (/Could not set lock|already open|used by another process/i.test(message)) throw busy(file);
    throw new SyncError("store", `DuckDB refused: ${message}`);
  };

  try {
    const instance = await DuckDBInstance.create(file, SETTINGS).catch(fail);
    held.unshift(instance);
    const session = await instance.connect();
    held.unshift(session);
    const run = async (sql: string, ...values: string[]): Promise<unknown[][]> =>
      (await session.runAndReadAll(sql, values).catch(fail)).getRows();
    // DuckDB makes a database in memory over a file of rows, and would save nothing.
    const [[path] = []] = await run(
      "select path from duckdb_databases() where database_name = current_database()",
    );
    if (!path) throw noDatabase(file);

    const typeOf = ({ type, isList }: Column): string =>
      (type === "BigDecimal" ? DECIMALS[numbers] : TYPES[type]) + (isList ? "[]" : "");
    const items = `select unnest(from_json($1, '["VARCHAR"]'))`;
    return await connectionOver({
      run,
      close,
      items,
      qualify: quote,
      // There is no primary key: its index would have to fit in memory, and slows a load.
      define: typeOf,
      async commentOn(name) {
        const [row] = await run(
          `select table_comment from information_schema.tables where lower(table_name) = $1
           and table_catalog = current_database() and table_schema = current_schema()`,
          name,
        );
        return row?.[0] as string | null | undefined;
      },
      async put(table, rows, areNew) {
        const json = rowsAsJson(table, rows, (column) => spellerOf(table, column, numbers));
        const ids = areNew ? undefined : JSON.stringify(rows.map(({ id }) => id));
        if (ids) await run(deletion({ qualify: quote, items }, table), ids);
        await run(insertion(table, typeOf), json);
      },
    });
  } catch (error) {
    await close();
    throw error;
  }
}

/**
 * Each value is read as text and then cast, as JSON's own numbers are floats. `values` keeps the
 * planner from parsing the JSON as a constant, which is slower.
 */
function insertion({ name, columns }: Table, typeOf: (column: Column) => string): string {
  const shape = columns.map(({ name, isList }) => [name, isList ? ["VARCHAR"] : "VARCHAR"]);
  const structure = JSON.stringify([Object.fromEntries(shape)]).replaceAll("'", "''");
  const names = columns.map((column) => quote(column.name));
  const values = columns.map((column) => `_given.${quote(column.name)}::${typeOf(column)}`);
  return `insert into ${quote(name)} (${names.join(", ")})
    select ${values.join(", ")}
    from (select unnest(from_json(batch, '${structure}')) as _given from (values ($1)) as _sent (batch))`;
}

function spellerOf(
  { title }: Table,
  { name, type }: Column,
  numbers: NumberMode,
): Speller | undefined {
  if (type === "Timestamp") {
    return (wire) => timestampText(wire, (date, time) => `${date} (BC) ${time}`);
  }
  if (type !== "BigDecimal" || numbers === "exact") return undefined;
  return (wire, id) => {
    const value = new Big(wire);
    const stored = numbers === "float" ? toFloat(value) : toDecimal(value, DECIMAL_SCALE);
    if (typeof stored === "number") return String(stored);
    if (stored !== undefined) return value.toFixed(DECIMAL_SCALE, Big.roundHalfEven);
    const { message } = new NumberTooLarge(
      `${title}.${name} of the row ${id}`,
      value,
      DECIMALS[numbers],
    );
    throw new SyncError("store", message);
  };
}

/** One name for a file, however it was spelt and whether or not it exists yet. */
function realPath(path: string): string {
  const absolute = resolve(path);
  for (const [known, rest] of [
    [absolute, ""],
    [dirname(absolute), basename(absolute)],
  ] as const) {
    try {
      return join(realpathSync(known), rest);
    } catch {
      // It is not there, so its folder is tried.
    }
  }
  throw new SyncError("store", `There is no folder ${dirname(absolute)}. Make it first.`);
}

function noDatabase(file: string): SyncError {
  return new SyncError(
    "store",
    `${file} is no DuckDB database. Name a *.duckdb file, or use export.`,
  );
}

function busy(file: string): SyncError {
  return new SyncError(
    "busy",
    `Another sync or program has ${file} open. Wait for it, or close it.`,
  );
}
