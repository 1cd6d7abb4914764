import { AcrossError, asError } from "../across/across-error.js";
import { sourcesOf, type Clients, type PerSource } from "../across/clients.js";
import { rowsAcross } from "../across/rows-across.js";
import type { QueryOptions } from "../client/options.js";
import { RequestError } from "../errors/errors.js";
import { throwIfAborted } from "../http/abort.js";
import { ValidationError } from "../selection/errors.js";
import type { Query } from "../selection/query.js";
import type { Column } from "./columns.js";
import { flattener } from "./flatten.js";
import { tablePages, type TablePage } from "./pages.js";
import type { Row } from "./types.js";

type Options = PerSource<string, QueryOptions<unknown>> | undefined;

/**
 * Yields the pages of a table from several deployments, with `source` first in each row. A root list
 * is merged in its own order. Any other query gives the rows of each source in turn.
 */
export function sourcedPages(
  clients: Clients,
  query: Query<unknown, unknown>,
  columns: readonly Column[],
  options: Options,
): AsyncGenerator<TablePage, void, undefined> {
  const key = query.document.schema.isSubgraph && columns.find((it) => it.isInRootList)?.keys[0];
  if (!key) return inTurn(clients, query, columns, options);
  const stray = columns.find(({ keys }) => keys[0] !== key);
  if (!stray) return merged(clients, query, columns, options, key);
  throw new ValidationError(
    `The sources' ${key} are merged into one list, which has no place for ${stray.keys.join(".")}`,
    " Read that in a table of its own.",
  );
}

async function* merged(
  clients: Clients,
  query: Query<unknown, unknown>,
  columns: readonly Column[],
  options: Options,
  key: string,
): AsyncGenerator<TablePage, void, undefined> {
  const flatten = flattener(columns);
  const later = { continued: [] };
  for await (const { source, row } of rowsAcross(clients, query, options)) {
    const data = { [key]: [row] };
    yield { rows: withSource(source, flatten(data)), data, later };
  }
}

async function* inTurn(
  clients: Clients,
  query: Query<unknown, unknown>,
  columns: readonly Column[],
  options: Options,
): AsyncGenerator<TablePage, void, undefined> {
  for (const { name, client, options: own } of sourcesOf(clients, options)) {
    if (own.resume)
      throw new TypeError("A table of several sources has no checkpoint. Leave resume out.");
    try {
      for await (const page of tablePages(client, query, columns, own)) {
        yield { ...page, rows: withSource(name, page.rows) };
      }
    } catch (error) {
      throwIfAborted(own.signal);
      if (error instanceof ValidationError) throw error;
      // It marks a place in this source alone, from which the table cannot go on.
      if (error instanceof RequestError) delete error.checkpoint;
      throw new AcrossError({ [name]: asError(error) });
    }
  }
}

function withSource(source: string, rows: readonly Row[]): Row[] {
  return rows.map((row) => ({ source, ...row }));
}
