import { resolve } from "node:path";
import type { SchemaSource } from "../codegen/load/load-schema.js";
import type { ScalarsOption } from "../codegen/scalars.js";
import { isEndpoint } from "../node/endpoint-url.js";
import { readSettings } from "../node/find-endpoint.js";
import { resolvePath } from "../node/read-text.js";
import { CommandError } from "./command.js";
import { ENVIRONMENT_HELP, URL_VARIABLE, readEndpoint } from "./credentials.js";
import { warn } from "./failure.js";
import { parseFlags, type Flags } from "./flags.js";
import { build } from "./generate/build.js";
import type { Job } from "./generate/job.js";

/** The text for `--help`. */
export const help = `Usage: typed-subgraph generate --schema URL_OR_FILE --out FILE [options]

Writes the typed client for a schema, formatted with the project's prettier config.

Options:
  --schema URL_OR_FILE   An endpoint, a subgraph's id or Qm… hash, introspection JSON, SDL, or
                         a subgraph's own schema.graphql or subgraph.yaml. Repeat it for the
                         client of what several deployments all serve
  --out FILE             The TypeScript file to write
  --header "Name: value" A header for the endpoint. Can be repeated
  --scalar NAME=CODEC    Decode a scalar as string, number, bigint, Big, Date or unknown,
                         or with ./module.js#export, relative to --out. Can be repeated
  --save-schema FILE     Also keep the schema, as JSON (*.json) or else as SDL
  --check                Write nothing, and fail if a file is out of date
  --force                Replace a file even if it seems hand-written
  --verbose              Print each request and its answer to stderr
  --watch                Generate again whenever the schema changes
  --interval SECONDS     How often --watch asks an endpoint (default 60)

${ENVIRONMENT_HELP}

Examples:
  typed-subgraph generate --schema http://localhost:8000/subgraphs/name/dex --out src/dex.ts
  typed-subgraph generate --schema "$SUBGRAPH_URL" --out src/dex.ts --save-schema dex.graphql
  typed-subgraph generate --schema "$MAINNET_URL" --schema "$BASE_URL" --out src/dex.ts
  typed-subgraph generate --schema dex.graphql --out src/dex.ts --check
  typed-subgraph generate --schema dex.graphql --out src/dex.ts --scalar BigDecimal=number --watch`;

const FLAGS = {
  schema: "values",
  out: "value",
  header: "values",
  scalar: "values",
  "save-schema": "value",
  check: "switch",
  force: "switch",
  verbose: "switch",
  watch: "switch",
  interval: "value",
} as const;

/** Runs `typed-subgraph generate`. */
export async function run(args: readonly string[]): Promise<void> {
  const flags = parseFlags(args, FLAGS);
  const { out, "save-schema": saveSchema, check, force } = flags;
  const sources = await readSources(flags);
  if (sources.length === 0 || !out) {
    throw new CommandError(
      `Give --out FILE, and --schema URL_OR_FILE or ${URL_VARIABLE}. See --help for examples.`,
    );
  }
  if (/\.[cm]?js$/i.test(out))
    throw new CommandError("The output is TypeScript. End --out in .ts.");
  if (check && flags.watch) throw new CommandError("Give either --check or --watch.");
  if (saveSchema && resolve(saveSchema) === resolve(out)) {
    throw new CommandError("--out and --save-schema name the same file. Give each its own.");
  }
  const interval = Number(flags.interval ?? 60);
  if (!(interval > 0 && interval <= 86_400)) {
    throw new CommandError("--interval takes a number of seconds, up to 86400.");
  }
  const job: Job = {
    ...{ sources, out, saveSchema, check, force },
    scalars: parseScalars(flags.scalar),
    onWarning: once(warn),
  };
  const onCurrent = once((path) => console.log(`${path} is up to date.`));
  const update = async (): Promise<readonly string[]> => {
    const { files, written } = await build(job);
    for (const path of written) console.log(`Wrote ${path}.`);
    if (written.length === 0) onCurrent(out);
    return files;
  };

  if (!flags.watch) return void (await update());
  const { watch } = await import("./watch.js");
  const files = sources.filter((source) => typeof source === "string");
  await watch(
    update,
    files.map((file) => resolvePath(file, process.cwd())),
    files.length < sources.length ? interval * 1000 : Infinity,
  );
}

/** Gives each file as it was named, and each endpoint with the key that may go to it. */
async function readSources(flags: Flags<typeof FLAGS>): Promise<SchemaSource[]> {
  const { schema, header, verbose } = flags;
  const given = schema.length
    ? schema
    : [readSettings({ onWarning: warn }).defaultSource ?? []].flat();
  return Promise.all(
    given.map(async (source) => {
      if (!isEndpoint(source)) return source;
      const endpoint = await readEndpoint(schema.length ? [source] : [], header, "--schema");
      const fetch = verbose
        ? (await import("./generate/verbose.js")).verboseFetch(endpoint)
        : endpoint.fetch;
      return { ...endpoint, url: endpoint.url[0]!, fetch };
    }),
  );
}

function parseScalars(flags: readonly string[]): ScalarsOption {
  return Object.fromEntries(
    flags.map((flag) => {
      const [, name, codec] = /^(\w+)=(.+)$/.exec(flag) ?? [];
      if (name && codec) return [name, codec];
      throw new CommandError("Write each scalar as --scalar NAME=CODEC, as in BigDecimal=number.");
    }),
  );
}

/** Keeps `--watch` from repeating itself. */
function once(say: (text: string) => void): (text: string) => void {
  const said = new Set<string>();
  return (text) => {
    if (!said.has(text)) say(text);
    said.add(text);
  };
}
