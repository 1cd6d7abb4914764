import { resolve } from "node:path";
import { generate } from "../codegen/generate.js";
import { resolvePath } from "../node/read-text.js";
import { startPrinter } from "../codegen/printer.js";
import type { ScalarsOption } from "../codegen/scalars.js";
import { isEndpoint } from "../node/endpoint-url.js";
import { readSettings } from "../node/find-endpoint.js";
import { realPath } from "../node/replace-file.js";
import { CommandError } from "./command.js";
import { ENVIRONMENT_HELP, URL_VARIABLE, readEndpoint } from "./credentials.js";
import { warn } from "./failure.js";
import { parseFlags } from "./flags.js";
import { readIfPresent, writeAtomically } from "./text-file.js";
import { watchEndpoint, watchFiles } from "./watch.js";

/** The text for `--help`. */
export const help = `Usage: typed-subgraph generate --schema URL_OR_FILE --out FILE [options]

Writes the typed client for a schema, formatted with the project's prettier config.

Options:
  --schema URL_OR_FILE   An endpoint, introspection JSON, SDL, or a subgraph's own
                         schema.graphql or subgraph.yaml
  --out FILE             The TypeScript file to write
  --header "Name: value" A header for the endpoint. Can be repeated
  --scalar NAME=CODEC    Decode a scalar as string, number, bigint, Big, Date or unknown,
                         or with ./module.js#export, relative to --out. Can be repeated
  --save-schema FILE     Also keep the schema, as JSON (*.json) or else as SDL
  --check                Write nothing, and fail if a file is out of date
  --watch                Generate again whenever the schema changes
  --interval SECONDS     How often --watch asks an endpoint (default 60)

${ENVIRONMENT_HELP}

Examples:
  typed-subgraph generate --schema http://localhost:8000/subgraphs/name/dex --out src/dex.ts
  typed-subgraph generate --schema "$SUBGRAPH_URL" --out src/dex.ts --save-schema dex.graphql
  typed-subgraph generate --schema dex.graphql --out src/dex.ts --check
  typed-subgraph generate --schema dex.graphql --out src/dex.ts --scalar BigDecimal=number --watch`;

const FLAGS = {
  schema: "value",
  out: "value",
  header: "values",
  scalar: "values",
  "save-schema": "value",
  check: "switch",
  watch: "switch",
  interval: "value",
} as const;

interface Output {
  readonly path: string;
  readonly text: string;
}

/** Runs `typed-subgraph generate`. */
export async function run(args: readonly string[]): Promise<void> {
  const flags = parseFlags(args, FLAGS);
  const { out, "save-schema": saved } = flags;
  const source = flags.schema ?? readSettings({ onWarning: warn }).defaultSource;
  if (!source || !out) {
    throw new CommandError(
      `Give --out FILE, and --schema URL_OR_FILE or ${URL_VARIABLE}. See --help for examples.`,
    );
  }
  if (/\.[cm]?js$/i.test(out))
    throw new CommandError("The output is TypeScript. End --out in .ts.");
  if (flags.check && flags.watch) throw new CommandError("Give either --check or --watch.");
  if (saved && resolve(saved) === resolve(out)) {
    throw new CommandError("--out and --save-schema name the same file. Give each its own.");
  }
  const interval = Number(flags.interval ?? 60);
  if (!(interval > 0 && interval <= 86_400)) {
    throw new CommandError("--interval takes a number of seconds, up to 86400.");
  }
  const credentials = isEndpoint(source)
    ? await readEndpoint(flags.schema ? [source] : [], flags.header, "--schema")
    : {};
  const scalars = parseScalars(flags.scalar);
  const onWarning = once(warn);
  const onCurrent = once((path) => console.log(`${path} is up to date.`));

  startPrinter();
  const { loadSchema } = await import("../codegen/load/load-schema.js");

  const build = async (): Promise<string[]> => {
    const { schema, files } = await loadSchema(source, credentials);
    const outputs = [{ path: out, text: await generate(schema, { out, scalars, onWarning }) }];
    if (saved) {
      const { schemaFileText } = await import("../codegen/load/schema-file-text.js");
      outputs.unshift({ path: saved, text: schemaFileText(schema, saved) });
    }
    await refuseOverwriting(files, outputs);
    const stale = await staleAmong(outputs, flags.check);
    if (flags.check && stale.length > 0) {
      const paths = stale.map(({ path }) => path).join(" and ");
      throw new CommandError(`Out of date: ${paths}. Run the same command without --check.`);
    }
    for (const { path, text } of stale) {
      await writeAtomically(path, text);
      console.log(`Wrote ${path}.`);
    }
    if (stale.length === 0) onCurrent(out);
    return files;
  };

  if (!flags.watch) await build();
  else if (isEndpoint(source)) await watchEndpoint(build, interval * 1000);
  else await watchFiles(build, resolvePath(source, process.cwd()));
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

async function refuseOverwriting(
  inputs: readonly string[],
  outputs: readonly Output[],
): Promise<void> {
  const read = await Promise.all(inputs.map(realPath));
  for (const { path } of outputs) {
    if (read.includes(await realPath(path))) {
      throw new CommandError(`${path} is the schema that was read. Write to another file.`);
    }
  }
}

async function staleAmong(outputs: readonly Output[], isCheck: boolean): Promise<Output[]> {
  // Git may check a file out with other line ends, which should not fail a build.
  const comparable = (text?: string): string | undefined =>
    isCheck ? text?.replaceAll("\r\n", "\n") : text;
  const existing = await Promise.all(outputs.map(({ path }) => readIfPresent(path)));
  return outputs.filter(({ text }, index) => comparable(text) !== comparable(existing[index]));
}

/** Keeps `--watch` from repeating itself. */
function once(say: (text: string) => void): (text: string) => void {
  const said = new Set<string>();
  return (text) => {
    if (!said.has(text)) say(text);
    said.add(text);
  };
}
