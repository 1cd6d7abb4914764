import { existsSync } from "node:fs";
import { createClient } from "../client/client.js";
import { duckdbStore } from "../databases/duckdb.js";
import { isPostgresUrl, postgresStore } from "../databases/postgres.js";
import { describeEvent } from "../http/describe-event.js";
import { resolvePath } from "../node/read-text.js";
import { isName } from "../query/tree.js";
import type { Store } from "../sync/store.js";
import { sync } from "../sync/sync.js";
import { NUMBER_MODES } from "../tables/numbers.js";
import { CommandError } from "./command.js";
import { ENVIRONMENT_HELP, readEndpoint } from "./credentials.js";
import { parseFlags } from "./flags.js";
import { startReport } from "./sync/report.js";

/** The text for `--help`. */
export const help = `Usage: typed-subgraph sync --url URL --to DATABASE [options]

Keeps a table for each entity. After each pass, they equal the server at one block.

Options:
  --url URL              The endpoint, or a subgraph's id. Repeat it for others that serve the
                         same deployment
  --to DATABASE          A DuckDB file, or a postgres:// URL
  --entity NAME          Copy only this entity. Can be repeated
  --follow               Keep making passes. Without it, there is one
  --interval MS          The pause between passes (default: 2000)
  --finality BLOCKS      The deepest reorg to repair (default: 64)
  --replace              If the copy is of another deployment or other entities, download a fresh
                         one and then put it in its place
  --immutable NAME       This entity is immutable, so do not search it for deletions. Can be repeated
  --schema FILE          Read the schema from a file. A subgraph's own schema.graphql or
                         subgraph.yaml also tells which entities are immutable
  --numbers MODE         A BigDecimal in DuckDB: exact (text, the default), decimal or float
  --header "Name: value" A header for the endpoint. Can be repeated
  --verbose              Print each request, retry and wait

${ENVIRONMENT_HELP}

Examples:
  typed-subgraph sync --url "$URL" --to dex.duckdb
  typed-subgraph sync --url "$URL" --to postgres://localhost/dex --entity Pool --entity Swap --follow`;

const FLAGS = {
  url: "values",
  to: "value",
  entity: "values",
  follow: "switch",
  interval: "value",
  finality: "value",
  replace: "switch",
  immutable: "values",
  schema: "value",
  numbers: "value",
  header: "values",
  verbose: "switch",
} as const;

/** A URL, or a database's connection string. */
const CONNECTION = /\w\w:\/|:.*@|\b(host|dbname|password) *=/i;

/** Runs `typed-subgraph sync`. */
export async function run(args: readonly string[]): Promise<void> {
  const flags = parseFlags(args, FLAGS);
  const store = storeAt(flags.to, flags.numbers);
  const interval = wholeNumber("--interval", flags.interval, "milliseconds", 1);
  const finality = wholeNumber("--finality", flags.finality, "blocks", 0);
  if (interval && !flags.follow) throw new CommandError("--interval needs --follow.");
  requireNames("--entity", flags.entity);
  requireNames("--immutable", flags.immutable);
  if (flags.schema) requireFile(flags.schema);
  const endpoint = await readEndpoint(flags.url, flags.header);
  const given = flags.schema
    ? await (await import("./sync/schema-file.js")).readSchemaFile(flags.schema)
    : undefined;

  const report = startReport();
  const client = createClient({
    ...endpoint,
    onEvent: flags.verbose ? (event) => report.say(describeEvent(event)) : undefined,
  });
  try {
    await sync(client, store, {
      entities: flags.entity.length ? flags.entity : undefined,
      immutable: [...flags.immutable, ...(given?.immutable ?? [])],
      schema: given?.schema,
      follow: flags.follow,
      replace: flags.replace,
      interval,
      finality,
      onProgress: report.progress,
      onPass: report.pass,
      onError: ({ message }) => report.say(`warning: ${message}`),
    });
  } finally {
    report.clear();
  }
}

/** Its errors do not repeat `--to`, which may hold a password. */
function storeAt(to: string | undefined, numbers: string | undefined): Store {
  if (!to) throw new CommandError("Give --to, a DuckDB file or a postgres:// URL. See --help.");
  const mode = NUMBER_MODES.find((it) => it === (numbers ?? "exact"));
  if (!mode) throw new CommandError(`--numbers takes one of ${NUMBER_MODES.join(", ")}.`);
  if (isPostgresUrl(to.trim())) {
    if (mode === "exact") return postgresStore(to.trim());
    throw new CommandError("Postgres keeps every digit as NUMERIC. Leave --numbers out.");
  }
  if (CONNECTION.test(to)) {
    throw new CommandError(
      "--to takes the path of a DuckDB file, or a URL that starts with postgres://.",
    );
  }
  return duckdbStore(to, { numbers: mode });
}

/** Later errors repeat the path, so a URL, which may hold a password, stops here. */
function requireFile(path: string): void {
  if (!CONNECTION.test(path) || existsSync(resolvePath(path, process.cwd()))) return;
  throw new CommandError(
    "--schema takes the path of a file. Give the endpoint as --url, and the database as --to.",
  );
}

/** Later errors repeat a name, so any other text stops here. */
function requireNames(flag: string, names: readonly string[]): void {
  if (names.every(isName)) return;
  throw new CommandError(`${flag} takes one entity's name, such as Pool. Repeat it for more.`);
}

function wholeNumber(
  flag: string,
  text: string | undefined,
  unit: string,
  least: number,
): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d{1,9}$/.test(text) && +text >= least) return +text;
  throw new CommandError(`${flag} takes a whole number of ${unit}, from ${least}.`);
}
