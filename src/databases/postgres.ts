import type { Column, ColumnType, Connection, Store } from "../sync/store.js";
import { SyncError } from "../sync/sync-error.js";
import { loadPeer } from "./peer.js";
import { connectionOver, quote, rowsAsJson, type Speller } from "./sql-connection.js";
import { timestampText } from "./timestamps.js";

const TYPES: Readonly<Record<ColumnType, string>> = {
  String: "text",
  Boolean: "boolean",
  Int: "integer",
  Float: "double precision",
  Int8: "bigint",
  BigInt: "numeric",
  BigDecimal: "numeric",
  Timestamp: "timestamptz",
};

/** With a schema's id, names the advisory lock of its one writer. It is "sync" in ASCII. */
const LOCK = 0x73796e63;

/** The classes of SQLSTATE that pass: connection, rollback, resources and shutdown. */
const PASSING = /^(08|40|53|57)/;

/** A store in the current schema of the Postgres database at a `postgres://` URL. It needs `pg`. */
export function postgresStore(url: string): Store {
  if (!isPostgresUrl(url)) {
    throw new SyncError("store", "A Postgres URL starts with postgres:// or postgresql://.");
  }
  // Other tools read these. `pg` would pass over them, and the copy would go to another schema.
  const [, parameter] = /[?&](schema|currentSchema|search_path)=/.exec(url) ?? [];
  if (parameter) {
    throw new SyncError(
      "store",
      `Postgres ignores ${parameter}= in a URL. Name the schema as ?options=-csearch_path%3DNAME.`,
    );
  }
  return { open: () => open(url) };
}

/** Whether text names a Postgres database. */
export function isPostgresUrl(text: string): boolean {
  return /^postgres(ql)?:\/\//i.test(text);
}

async function open(url: string): Promise<Connection> {
  const { default: pg } = await loadPeer("pg", import("pg"));
  let client: InstanceType<typeof pg.Client>;
  try {
    client = new pg.Client({
      connectionString: url,
      keepAlive: true,
      connectionTimeoutMillis: 30_000,
    });
  } catch {
    throw unreadable();
  }
  // With a bare / ? or # in it, part of a password is read as the host, port or database.
  if (/^[^/]*\/\/[^@]*[/?#][^=]*@/.test(url)) throw unreadable();
  client.on("error", () => {}); // A lost connection also rejects the next statement.
  const close = (): Promise<void> => client.end();
  const fail = (error: unknown): never => {
    throw failure(error, client.password);
  };
  const run = async (text: string, ...values: string[]): Promise<unknown[][]> =>
    (await client.query({ text, values, rowMode: "array" }).catch(fail)).rows;

  try {
    await client.connect().catch(fail);
    await requireUnicode(run);
    const schema = await lockSchema(run);
    const qualify = (name: string): string => `${quote(schema)}.${quote(name)}`;
    return await connectionOver({
      run,
      qualify,
      close,
      define,
      items: "select json_array_elements_text($1)",
      async commentOn(name) {
        const [row] = await run(
          "select obj_description(oid, 'pg_class') from pg_class where oid = to_regclass($1)",
          qualify(name),
        );
        return row?.[0] as string | null | undefined;
      },
      async put(table, rows, areNew) {
        const names = table.columns.map(({ name }) => quote(name));
        const typed = table.columns.map((column) => `${quote(column.name)} ${typeOf(column)}`);
        const of = (row: string): string => names.map((name) => `${row}.${name}`).join(", ");
        // A row that is as it was is left alone, so that it fires no trigger and leaves no garbage.
        const update = `on conflict (id) do update set (${names.join(", ")}) = row(${of("excluded")})
          where row(${of("kept")}) is distinct from row(${of("excluded")})`;
        await run(
          `insert into ${qualify(table.name)} as kept (${names.join(", ")})
           select * from json_to_recordset($1) as given (${typed.join(", ")}) ${areNew ? "" : update}`,
          rowsAsJson(table, rows, spellerOf),
        );
      },
    });
  } catch (error) {
    await close();
    throw error;
  }
}

/** In another encoding, ids would not sort as the server's do. `SQL_ASCII` keeps bytes as they come. */
async function requireUnicode(run: (text: string) => Promise<unknown[][]>): Promise<void> {
  const [[encoding] = []] = await run("show server_encoding");
  if (encoding === "UTF8" || encoding === "SQL_ASCII") return;
  throw new SyncError(
    "store",
    `The database's encoding is ${encoding as string}, which cannot hold all text. Use one in UTF8.`,
  );
}

/** Becomes the only writer of the current schema until the session ends, and gives its name. */
async function lockSchema(run: (text: string) => Promise<unknown[][]>): Promise<string> {
  const [[schema, isLocked] = []] = await run(
    `select nspname, pg_try_advisory_lock(${LOCK}, oid::integer)
     from pg_namespace where nspname = current_schema()`,
  );
  if (isLocked) return schema as string;
  throw schema
    ? new SyncError("busy", "Another sync is writing to this database. Wait for it, or stop it.")
    : new SyncError("store", "No schema on the search_path exists. Create it first.");
}

function typeOf({ type, isList }: Column): string {
  return TYPES[type] + (isList ? "[]" : "");
}

/** Text has the server's own collation, so that ids sort as they do there. */
function define(column: Column): string {
  const collation = column.type === "String" ? ' collate "C"' : "";
  return typeOf(column) + collation + (column.name === "id" ? " primary key" : "");
}

function spellerOf({ type }: Column): Speller | undefined {
  if (type !== "Timestamp") return undefined;
  return (wire) => timestampText(wire, (date, time) => `${date} ${time} BC`);
}

function unreadable(): SyncError {
  return new SyncError(
    "store",
    "The Postgres URL cannot be read. Percent-encode its password, and check any file that it names.",
  );
}

/** An error of `pg` as ours. It has no cause, since that may hold the URL. */
function failure(error: unknown, password: unknown): SyncError {
  const { code = "", severity, message, detail } = error as Record<string, string | undefined>;
  const said = [message || code, detail].filter(Boolean).join(". ").replace(/\.$/, "");
  const text = typeof password === "string" && password ? said.replaceAll(password, "***") : said;
  return severity && !PASSING.test(code)
    ? new SyncError("store", `Postgres refused: ${text}.`)
    : new SyncError(
        "unreachable",
        `Postgres cannot be reached: ${text}. Check the URL and the server.`,
      );
}
