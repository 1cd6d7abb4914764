import { foreignTable } from "../sync/copies.js";
import type { Column, Connection, Row, Table } from "../sync/store.js";

/** The comment by which a table is known to be ours. */
const MARK = "Kept by typed-subgraph sync";

/** Holds the block, the state and what that refers to. */
const RECORDS: Table = {
  name: "_sync",
  title: "_sync",
  columns: ["id", "value"].map((name) => ({ name, type: "String", isList: false })),
};

/** What differs between SQL databases. */
export interface Dialect {
  /** Runs a statement with `$1` and so on, and gives its rows as arrays. */
  run(sql: string, ...parameters: string[]): Promise<unknown[][]>;
  /** A table's name, quoted and with its schema. */
  qualify(name: string): string;
  /** The comment on whatever has this name, or `undefined` if nothing has. */
  commentOn(name: string): Promise<string | null | undefined>;
  /** What follows a column's name in `create table`. */
  define(column: Column): string;
  /** The query for the items of the JSON array in `$1`, as text. */
  readonly items: string;
  put: Connection["put"];
  /** Ends the session, and with it any transaction. */
  close(): Promise<void>;
}

/** Starts the transaction of a pass on a session that is the only writer. */
export async function connectionOver(dialect: Dialect): Promise<Connection> {
  const { run, qualify, put, close } = dialect;

  const connection: Connection = {
    async get(key) {
      const [row] = await run(`select value from ${qualify(RECORDS.name)} where id = $1`, key);
      return row?.[0] as string | undefined;
    },
    async set(id, value) {
      if (value === undefined) await connection.remove(RECORDS, [id]);
      else await put(RECORDS, [{ id, value }], false);
    },
    async inspect(name) {
      const comment = await dialect.commentOn(name);
      return comment === undefined ? "free" : comment === MARK ? "ours" : "foreign";
    },
    async create({ name, columns }) {
      const definitions = columns.map(
        (column) => `${quote(column.name)} ${dialect.define(column)}`,
      );
      await run(`create table ${qualify(name)} (${definitions.join(", ")})`);
      await run(`comment on table ${qualify(name)} is '${MARK}'`);
    },
    async drop(name) {
      await run(`drop table ${qualify(name)}`);
    },
    async rename(from, to) {
      await run(`alter table ${qualify(from)} rename to ${quote(to)}`);
    },
    put,
    async remove(table, ids) {
      return (await run(`${deletion(dialect, table)} returning 1`, JSON.stringify(ids))).length;
    },
    async ids(table, { after, until }, step) {
      const bounds = [
        [">", after],
        ["<=", until],
      ].filter((bound): bound is [string, string] => bound[1] !== undefined);
      const tests = bounds.map(
        ([sign], index) => `id ${sign} ${asId(table, `$${index + 1}::text`)}`,
      );
      // Each id comes behind a dot, since DuckDB's client drops a U+FEFF at the start of any text.
      const rows = await run(
        `select '.' || id::text from (
           select id, row_number() over (order by id) as place from ${qualify(table.name)}
           where ${tests.join(" and ") || "true"}
         ) as ranked where place % ${step} = 0 order by place`,
        ...bounds.map(([, id]) => id),
      );
      return rows.map(([id]) => (id as string).slice(1));
    },
    async commit() {
      await run("commit");
      await run("begin");
    },
    close,
  };

  await run("begin");
  const owner = await connection.inspect(RECORDS.name);
  if (owner === "foreign") throw foreignTable(RECORDS.name);
  if (owner === "free") await connection.create(RECORDS);
  return connection;
}

/** The statement that deletes the rows whose ids are in the JSON array `$1`. */
export function deletion(
  { qualify, items }: Pick<Dialect, "qualify" | "items">,
  table: Table,
): string {
  const ids = `select ${asId(table, "item")} from (${items}) as items (item)`;
  return `delete from ${qualify(table.name)} where id in (${ids})`;
}

/** Spells one value for a database, given the row's id. */
export type Speller = (value: string, id: string) => unknown;

/** Rows as a JSON array of objects, with the values of some columns respelt. */
export function rowsAsJson(
  { columns }: Table,
  rows: readonly Row[],
  spellerOf: (column: Column) => Speller | undefined,
): string {
  const respelt = columns.flatMap((column) => {
    const spell = spellerOf(column);
    return spell ? [{ name: column.name, spell }] : [];
  });
  const respell = (row: Row): object => {
    const copy: Record<string, unknown> = { ...row };
    for (const { name, spell } of respelt) {
      const one = (value: unknown): unknown =>
        value === null ? null : spell(value as string, row.id);
      const value = row[name];
      copy[name] = Array.isArray(value) ? value.map(one) : one(value);
    }
    return copy;
  };
  return JSON.stringify(respelt.length ? rows.map(respell) : rows);
}

/** A name as SQL's quoted identifier. */
export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

function asId({ columns }: Table, text: string): string {
  return columns[0]!.type === "Int8" ? `${text}::bigint` : text;
}
