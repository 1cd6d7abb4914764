import type { Client } from "../client/client-type.js";
import { layOut, type Column } from "./columns.js";
import { requireOneTable, splitSiblings } from "./flatten.js";
import { withHeadings } from "./headings.js";
import { tableOf, USE_TABLES, type TableOptions } from "./table.js";
import type { Columns, Concatenated, Row, TableRow } from "./types.js";

/** A client, and the columns to read with it. */
export type TableSource = readonly [client: Client, columns: Columns];

type Apart = TableOptions & { readonly concat?: false };
type Together = TableOptions & { readonly concat: true };

/** Reads a table from each source, all at once. Sources with one client share a query and a block. */
export function tables<const Sources extends readonly TableSource[]>(
  sources: Sources,
  options?: Apart,
): Promise<{ -readonly [Index in keyof Sources]: TableRow<Sources[Index][1]>[] }>;

/** Reads one table with the rows of each source in turn. Columns of one name are one column. */
export function tables<const Sources extends readonly TableSource[]>(
  sources: Sources,
  options: Together,
): Promise<Concatenated<TableRow<Sources[number][1]>>[]>;

/** Reads a table for each sibling list among the columns. The columns above them are in each. */
export function tables<const Of extends Columns>(
  client: Client,
  columns: Of,
  options?: Apart,
): Promise<Partial<TableRow<Of>>[][]>;

/** Reads one table with the rows of each sibling list in turn, and null in the others' columns. */
export function tables<const Of extends Columns>(
  client: Client,
  columns: Of,
  options: Together,
): Promise<Concatenated<TableRow<Of> | object>[]>;

export async function tables(...args: unknown[]): Promise<unknown> {
  const isList = Array.isArray(args[0]);
  const sources = (isList ? args[0] : [args.slice(0, 2)]) as TableSource[];
  const { concat, ...options } = (args[isList ? 1 : 2] ?? {}) as Apart | Together;

  if (!sources.every((it) => Array.isArray(it) && typeof it[0]?.execute === "function")) {
    throw new TypeError("Expected tables([[client, columns], …]) or tables(client, columns).");
  }
  const jobs = [...new Set(sources.map(([client]) => client))].map((client) => {
    const own = sources.filter((source) => source[0] === client);
    const layout = layOut(own.map(([, columns]) => columns));
    if (isList && !concat) for (const it of layout.columns) requireOneTable(it, USE_TABLES);
    return { client, own, ...layout };
  });
  const results = await together(
    options.signal,
    jobs.map(
      ({ client, query }) =>
        (signal) =>
          client.execute(query, { ...options, signal }),
    ),
  );

  const parts = sources.flatMap((source) => {
    const index = jobs.findIndex(({ client }) => client === source[0]);
    const { own, columns } = jobs[index]!;
    return splitSiblings(columns[own.indexOf(source)]!).map((set) => ({
      columns: set,
      rows: tableOf(set, results[index]!),
    }));
  });
  return concat ? concatenate(parts) : parts.map(({ rows }) => rows);
}

/** Runs tasks at once. When one fails, the others stop. */
async function together<Result>(
  signal: AbortSignal | undefined,
  tasks: readonly ((signal: AbortSignal) => Promise<Result>)[],
): Promise<Result[]> {
  const controller = new AbortController();
  const abort = (): void => controller.abort(signal?.reason);
  if (signal?.aborted) abort();
  signal?.addEventListener("abort", abort);
  try {
    return await Promise.all(tasks.map((task) => task(controller.signal)));
  } finally {
    signal?.removeEventListener("abort", abort);
    abort();
  }
}

function concatenate(parts: readonly { columns: readonly Column[]; rows: Row[] }[]): Row[] {
  const all = parts.flatMap(({ columns }) => columns);
  const headings = [...new Set(all.map(({ name }) => name))].map((name) => {
    const [first, ...others] = all.filter((it) => it.name === name);
    return others.every((it) => it.type === first!.type) ? first! : { name };
  });
  const blank = Object.fromEntries(headings.map(({ name }) => [name, null]));
  const rows = parts.flatMap((part) => part.rows.map((row) => ({ ...blank, ...row })));
  return withHeadings(rows, headings);
}
