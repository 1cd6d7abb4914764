import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { folderWith } from "../codegen/load/folder.js";

const connection = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();

/** What DuckDB answers: the type of each column, and the rows with long numbers as text. */
export async function askDuckDb(sql: string, ...values: string[]) {
  const result = await connection.runAndReadAll(sql, values);
  const types = result.columnNames().map((name, index) => [name, String(result.columnType(index))]);
  return { types: Object.fromEntries(types), rows: result.getRowObjectsJson() };
}

/** Saves a writer's chunks, and gives the file's path. */
export async function saved(chunks) {
  const path = join(folderWith({}), "a.parquet");
  await writeFile(path, chunks);
  return path;
}

/** A Parquet file as DuckDB reads it. */
export async function readParquet(chunks, select = "*") {
  return askDuckDb(`select ${select} from read_parquet($1)`, await saved(chunks));
}
