import { AcrossError } from "../../across/across-error.js";
import type { Client } from "../../client/client-type.js";
import { createClient } from "../../client/client.js";
import type { QueryOptions } from "../../client/options.js";
import { Query } from "../../selection/query.js";
import { sourcedPages } from "../../tables/sourced.js";
import { sourceHeading } from "../../tables/headings.js";
import type { Row } from "../../tables/types.js";
import { CommandError } from "../command.js";
import { watchFullLists } from "./all-rows.js";
import type { Job } from "./job.js";
import { warnOfOwnBlocks } from "./own-blocks.js";
import { readSchema, tableQuery, type TableQuery } from "./query.js";
import type { Plan } from "./source.js";
import { readSources } from "./source-flags.js";

/** A merge gives one row at a time. This many are written together. */
const PAGE_ROWS = 1000;

/** A source whose schema has been read, and the query as that schema has it. */
interface Deployment extends TableQuery {
  readonly name: string;
  readonly client: Client;
}

/** The export of `--source`: several deployments in one table. */
export async function planDeployments(job: Job): Promise<Plan> {
  const { flags, reporter, call } = job;
  const sources = readSources(flags.source, flags.block);
  const deployments = await openAll(job, sources);
  const [{ query, columns }] = deployments as [Deployment];
  for (const other of deployments) requireSameTypes(deployments[0]!, other);
  if (flags.block.length) warnOfOwnBlocks(query.document, reporter.warn);
  const clients = Object.fromEntries(deployments.map((it) => [it.name, withOwnSchema(it)]));
  const optionsOf = (name: string): QueryOptions<unknown> => ({
    ...call(),
    block: sources.get(name)!.block,
  });
  return {
    query,
    source: {
      labels: [sourceHeading(columns)],
      headings: columns,
      async *pages() {
        const watch = flags.all && watchFullLists(query.document, reporter.warn);
        const rows: Row[] = [];
        for await (const page of sourcedPages(clients, query, columns, optionsOf)) {
          if (watch) watch(page.data, page.later);
          for (const row of page.rows) rows.push(row);
          if (rows.length >= PAGE_ROWS) yield { rows: rows.splice(0) };
        }
        yield { rows };
      },
    },
  };
}

/** Checks the query against each source's schema. An error names every source that fails. */
async function openAll(
  { flags, input, connect, call }: Job,
  sources: ReturnType<typeof readSources>,
): Promise<Deployment[]> {
  const endpoints = [];
  for (const [name, { url }] of sources) {
    endpoints.push({ name, endpoint: await connect([url], `--source ${name}`) });
  }
  const common = flags.schema && (await readSchema(flags.schema, endpoints[0]!.endpoint));
  const errors = new Map<string, Error>();
  const deployments = await Promise.all(
    endpoints.map(async ({ name, endpoint }) => {
      try {
        const schema = common || (await readSchema(undefined, { ...endpoint, ...call() }));
        return [{ name, client: createClient(endpoint), ...tableQuery(schema, input, flags) }];
      } catch (error) {
        errors.set(name, error as Error);
        return [];
      }
    }),
  );
  if (!errors.size) return deployments.flat();
  // A mistake in the query, or Ctrl-C, is not any one source's.
  const messages = new Set([...errors.values()].map(({ message }) => message));
  if (errors.size === sources.size && messages.size === 1) throw [...errors.values()][0]!;
  throw new AcrossError(Object.fromEntries(errors));
}

/** Ids are text of any of three types, and a null has a place in every column. */
function requireSameTypes(first: Deployment, other: Deployment): void {
  const kindOf = (type = ""): string =>
    type.replaceAll("!", "").replace(/\b(ID|Bytes)\b/, "String");
  for (const [index, { name, type, depth }] of first.columns.entries()) {
    const theirs = other.columns[index]!;
    if (kindOf(type) === kindOf(theirs.type) && depth === theirs.depth) continue;
    throw new CommandError(
      `The column ${name} is ${type} in ${first.name}, but ${theirs.type} in ${other.name}. ` +
        "Leave it out, or export each source on its own.",
    );
  }
}

/** Deployments drift apart, and a key that is nullable in only one needs other cursors there. */
function withOwnSchema({ client, query: { document } }: Deployment): Client {
  const pages = (query: Query<object, unknown>, options: QueryOptions<unknown>): unknown =>
    client.pages(
      new Query<object, unknown>({ ...query.document, schema: document.schema }),
      options,
    );
  return { ...client, pages: pages as Client["pages"] };
}
