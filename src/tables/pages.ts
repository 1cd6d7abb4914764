import type { Client } from "../client/client-type.js";
import type { QueryOptions } from "../client/options.js";
import { metadataOf } from "../results/metadata.js";
import type { Query } from "../selection/query.js";
import type { Column } from "./columns.js";
import { flatten, type Continuation } from "./flatten.js";
import type { Row } from "./types.js";

/** Some rows of a table, and the data that they were made from. */
export interface TablePage {
  readonly rows: Row[];
  readonly data: object;
  /** Absent where the data starts a result. */
  readonly later: Continuation | undefined;
}

/** Yields each page of a query with its rows as a table. */
export async function* tablePages(
  client: Client,
  query: Query<unknown, unknown>,
  columns: readonly Column[],
  options: QueryOptions<unknown>,
): AsyncGenerator<TablePage, void, undefined> {
  let isFirst = !options.resume;
  for await (const data of client.pages(query as Query<object, unknown>, options)) {
    const later = isFirst ? undefined : { continued: metadataOf(data).continued ?? [] };
    yield { rows: flatten(columns, data, later), data, later };
    isFirst = false;
  }
}
