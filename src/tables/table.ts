import { sourcesOf, type Clients, type PerSource } from "../across/clients.js";
import type { Client } from "../client/client-type.js";
import { metadataOf, withMetadata } from "../results/metadata.js";
import type { QueryOptions } from "../client/options.js";
import { withVariables } from "../query/tree.js";
import { isQuery, type Query } from "../selection/query.js";
import type { Data } from "../transform/transform.js";
import { columnsOfDocument, layOut, type Column, type Layout } from "./columns.js";
import { flatten, requireOneTable } from "./flatten.js";
import { headingsOf, sourceHeading, withHeadings } from "./headings.js";
import { tablePages, type TablePage } from "./pages.js";
import type { Columns, Row, SourcedTableRow, TableRow } from "./types.js";

/** Options of a table: those of `execute` that do not concern variables or checkpoints. */
export type TableOptions = Omit<QueryOptions, "variables" | "resume">;

/** Options of {@link tableRows}: those of a table, and the checkpoint of an error to go on from. */
export type TableRowsOptions = Omit<QueryOptions, "variables">;

/** What to do about sibling lists where one table was asked for. */
export const USE_TABLES =
  " Use tables(client, columns), with { concat: true } for one after another.";

/** Reads paths into rows. `metadataOf` gives the block of the array. */
export function table<const Of extends Columns>(
  client: Client,
  columns: Of,
  options?: TableOptions,
): Promise<TableRow<Of>[]>;

/** Reads paths from several deployments, with a column `source`. A root list is merged as by `rowsAcross`. */
export function table<Name extends string, const Of extends Columns>(
  clients: Clients<Name>,
  columns: Of,
  options?: PerSource<NoInfer<Name>, TableOptions>,
): Promise<SourcedTableRow<Name, Of>[]>;

export async function table(
  from: Client | Clients,
  paths: Columns,
  options?: PerSource<string, TableOptions>,
): Promise<Row[]> {
  if (isClient(from)) {
    const { query, columns } = oneTable(layOut([paths]));
    return tableOf(columns, await from.execute(query, options as TableOptions));
  }
  const stream = sourcedRows(from, oneTable(layOut([paths])), options);
  const rows: Row[] = [];
  for await (const row of stream) rows.push(row);
  return withHeadings(rows, headingsOf(stream)!);
}

/** Yields the rows of {@link table} as they arrive, in bounded memory however long a list is. */
export function tableRows<const Of extends Columns>(
  client: Client,
  columns: Of,
  options?: TableRowsOptions,
): AsyncGenerator<TableRow<Of>, void, undefined>;

/** Yields a row for each innermost object of any query, with a column for each of its leaves. */
export function tableRows<Variables>(
  client: Client,
  query: Query<unknown, Variables>,
  options?: TableRowsOptions & { readonly variables?: Variables },
): AsyncGenerator<Row, void, undefined>;

/** Yields the rows of several deployments as they arrive, with a column `source`. */
export function tableRows<Name extends string, const Of extends Columns>(
  clients: Clients<Name>,
  columns: Of,
  options?: PerSource<NoInfer<Name>, TableOptions>,
): AsyncGenerator<SourcedTableRow<Name, Of>, void, undefined>;

/** Yields the rows of any query on several deployments, with a column `source`. */
export function tableRows<Name extends string, Variables>(
  clients: Clients<Name>,
  query: Query<unknown, Variables>,
  options?: PerSource<NoInfer<Name>, TableOptions & { readonly variables?: Variables }>,
): AsyncGenerator<Row & { source: Name }, void, undefined>;

export function tableRows(
  from: Client | Clients,
  source: Columns | Query<unknown, unknown>,
  options: PerSource<string, QueryOptions<unknown>> = {},
): AsyncGenerator<Row, void, undefined> {
  const layOutWith = ({ variables }: QueryOptions<unknown>): OneTable =>
    oneTable(
      isQuery(source)
        ? {
            query: source as Layout["query"],
            columns: [columnsOfDocument(withVariables(source.document, variables))],
          }
        : layOut([source]),
    );
  if (!isClient(from)) {
    // `@skip` and `@include` decide the columns, so the first source's variables stand for all.
    return sourcedRows(from, layOutWith(sourcesOf(from, options)[0]!.options), options);
  }
  const own = options as QueryOptions<unknown>;
  const { query, columns } = layOutWith(own);
  return withHeadings(
    rowsOf(() => tablePages(from, query, columns, own)),
    columns,
  );
}

interface OneTable {
  readonly query: Layout["query"];
  readonly columns: readonly Column[];
}

function oneTable({ query, columns: [columns] }: Layout): OneTable {
  requireOneTable(columns!, USE_TABLES);
  return { query, columns: columns! };
}

/** The merge is loaded when it first runs, so that a table of one client does without it. */
function sourcedRows(
  clients: Clients,
  { query, columns }: OneTable,
  options: PerSource<string, QueryOptions<unknown>> | undefined,
): AsyncGenerator<Row, void, undefined> {
  const rows = rowsOf(async () =>
    (await import("./sourced.js")).sourcedPages(clients, query, columns, options),
  );
  return withHeadings(rows, [sourceHeading(columns), ...columns]);
}

async function* rowsOf(
  open: () => AsyncIterable<TablePage> | Promise<AsyncIterable<TablePage>>,
): AsyncGenerator<Row, void, undefined> {
  for await (const page of await open()) yield* page.rows;
}

function isClient(from: Client | Clients): from is Client {
  return typeof from?.execute === "function" || typeof from?.pages === "function";
}

/** The one query that paths merge into. */
export function queryOf(paths: Columns): Query<Data, Record<string, never>> {
  return layOut([paths]).query as Query<Data, unknown>;
}

/** The rows of a whole result, with its metadata. */
export function tableOf(columns: readonly Column[], result: object): Row[] {
  return withMetadata(withHeadings(flatten(columns, result), columns), metadataOf(result));
}
