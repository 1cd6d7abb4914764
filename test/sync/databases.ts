import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import pg from "pg";
import { duckdbStore, postgresStore } from "typed-subgraph/databases";
import { expect } from "vitest";
import { folderWith } from "../codegen/load/folder.js";
import { runSql } from "../graph-node/postgres.js";
import { flat, scanTable } from "./scan.js";

/** An empty DuckDB database, and a way into it that is not the store's. */
export function newDuckDb(options?: object) {
  const to = join(folderWith({}), "dex.duckdb");
  async function ask(sql) {
    const instance = await DuckDBInstance.create(to, { threads: "1" });
    const connection = await instance.connect();
    try {
      const result = await connection.runAndReadAll(sql);
      return result.getRowObjectsJS();
    } finally {
      connection.closeSync();
      instance.closeSync();
    }
  }
  return database(to, duckdbStore(to, options), ask, (column) => `epoch_us(${column})`);
}

/** The same, as a new schema on a Postgres server. */
export async function newPostgres(server: string) {
  const schema = `copy_${randomUUID().slice(0, 8)}`;
  await runSql(server, `create schema ${schema}`);
  const to = `${server}?options=-csearch_path%3D${schema}`;
  const micros = (column) => `(extract(epoch from ${column}) * 1000000)::bigint`;
  return database(to, postgresStore(to), (sql) => askPostgres(to, sql), micros);
}

/** The rows of one statement. */
export async function askPostgres(url, sql) {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  try {
    return (await client.query(sql)).rows;
  } finally {
    await client.end();
  }
}

function database(to, store, ask, micros) {
  /** The type of each column, by table. */
  async function layout() {
    const columns = await ask(
      `select table_name, column_name, data_type from information_schema.columns
       where table_schema = current_schema() order by table_name, ordinal_position`,
    );
    const tables = {};
    for (const it of columns) (tables[it.table_name] ??= {})[it.column_name] = it.data_type;
    return tables;
  }

  /** Tables in the form of the oracle's. */
  async function read(names) {
    const all = await layout();
    const tables = {};
    for (const name of names) {
      const cells = Object.entries(all[name]).map(([column, type]) => {
        const value = /^timestamp/i.test(type) ? micros(`"${column}"`) : `"${column}"`;
        return `${value}::text${/ARRAY|\[\]/.test(type) ? "[]" : ""} as "${column}"`;
      });
      tables[name] = (await ask(`select ${cells} from "${name}" t order by t.id`)).map(flat);
    }
    return tables;
  }

  return {
    to,
    store,
    ask,
    layout,
    read,
    block: async () => Number((await ask("select value from _sync where id = 'block'"))[0]?.value),
    async expectEqualTo(url, names, why = "") {
      const tables = await read(names);
      for (const name of names) {
        expect(tables[name], `${why} ${name}`).toEqual(await scanTable(url, name));
      }
    },
  };
}
