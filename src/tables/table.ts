import { extractData } from "../query/extract.js";
import type { Client } from "../client/client-type.js";
import { metadataOf, withMetadata } from "../results/metadata.js";
import type { QueryOptions } from "../client/options.js";
import { routeOf } from "../paths/path.js";
import { withVariables } from "../query/tree.js";
import { isComposite } from "../schema/model.js";
import { ValidationError } from "../selection/errors.js";
import { isQuery, type Query } from "../selection/query.js";
import type { Data } from "../transform/transform.js";
import { columnsOfDocument, layOut, type Column } from "./columns.js";
import { flatten, requireOneTable } from "./flatten.js";
import { withHeadings } from "./headings.js";
import type { Columns, Row, TableRow, Values } from "./types.js";

/** Options of a table: those of `execute` that do not concern variables or checkpoints. */
export type TableOptions = Omit<QueryOptions, "variables" | "resume">;

/** Options of {@link tableRows}: those of a table, and the checkpoint of an error to go on from. */
export type TableRowsOptions = Omit<QueryOptions, "variables">;

/** What to do about sibling lists where one table was asked for. */
export const USE_TABLES =
  " Use tables(client, columns), with { concat: true } for one after another.";

/** Reads paths into rows. `metadataOf` gives the block of the array. */
export async function table<const Of extends Columns>(
  client: Client,
  columns: Of,
  options?: TableOptions,
): Promise<TableRow<Of>[]> {
  const {
    query,
    columns: [own],
  } = layOut([columns]);
  requireOneTable(own!, USE_TABLES);
  return tableOf(own!, await client.execute(query, options)) as TableRow<Of>[];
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

export function tableRows(
  client: Client,
  source: Columns | Query<unknown, unknown>,
  options: QueryOptions<unknown> = {},
): AsyncGenerator<Row, void, undefined> {
  const { query, columns } = isQuery(source)
    ? {
        query: source,
        columns: [columnsOfDocument(withVariables(source.document, options.variables))],
      }
    : layOut([source]);
  requireOneTable(columns[0]!, USE_TABLES);
  async function* rows(): AsyncGenerator<Row, void, undefined> {
    for await (const page of tablePages(client, query, columns[0]!, options)) yield* page.rows;
  }
  return withHeadings(rows(), columns[0]!);
}

/** Yields each page of a query with its rows as a table. */
export async function* tablePages(
  client: Client,
  query: Query<unknown, unknown>,
  columns: readonly Column[],
  options: QueryOptions<unknown>,
): AsyncGenerator<{ rows: Row[]; page: object }, void, undefined> {
  let isFirst = !options.resume;
  for await (const page of client.pages(query as Query<object, unknown>, options)) {
    const { continued = [] } = metadataOf(page);
    yield { rows: flatten(columns, page, isFirst ? undefined : { continued }), page };
    isFirst = false;
  }
}

/** Reads just the values of each path, nested as its lists are. Sibling lists are welcome. */
export async function values<const Of extends Columns>(
  client: Client,
  paths: Of,
  options?: TableOptions,
): Promise<Values<Of>> {
  const { query, columns } = layOut([paths]);
  const names = Object.entries(paths).map(([name, path]) => {
    const { type } = routeOf(path)!;
    if (!type || !isComposite(type)) return name;
    throw new ValidationError(
      `${String(path)} ends at an object`,
      " Go on to a field, or use table.",
    );
  });
  const result = await client.execute(query, options);
  const found = columns[0]!.map(({ keys }) => extractData(result, keys));
  const named = Object.fromEntries(names.map((name, index) => [name, found[index]]));
  return withMetadata(Array.isArray(paths) ? found : named, metadataOf(result)) as Values<Of>;
}

/** The one query that paths merge into. */
export function queryOf(paths: Columns): Query<Data, Record<string, never>> {
  return layOut([paths]).query as Query<Data, unknown>;
}

/** The rows of a whole result, with its metadata. */
export function tableOf(columns: readonly Column[], result: object): Row[] {
  return withMetadata(withHeadings(flatten(columns, result), columns), metadataOf(result));
}
