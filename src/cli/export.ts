import { extname } from "node:path";
import { createClient } from "../client/client.js";
import { isHttpUrl } from "../http/post.js";
import { metadataOf, type Metadata } from "../results/metadata.js";
import type { Checkpoint } from "../checkpoints/checkpoint.js";
import { transportIfProxied } from "../node/proxy.js";
import { columnsOfDocument } from "../tables/columns.js";
import { requireOneTable } from "../tables/flatten.js";
import { tablePages } from "../tables/table.js";
import { CommandError } from "./command.js";
import { API_KEY_VARIABLE, readCredentials } from "./credentials.js";
import { readBlock, readQuery, readVariables } from "./export/input.js";
import { chooseFormat, writeFile, writeStdout, type Source } from "./export/output.js";
import { startProgress } from "./export/progress.js";
import { parseFlags } from "./flags.js";

/** The text for `--help`. */
export const help = `Usage: typed-subgraph export --url URL --query TEXT_OR_FILE [options]

Downloads a query as a table: a column for each field, and a row for each innermost object.

Options:
  --url URL              The endpoint. Repeat it for others that serve the same deployment
  --query TEXT_OR_FILE   The GraphQL query, or a file that holds it
  --operation NAME       Which query to run, where there are several
  --variables JSON_OR_FILE
                         The values of its variables
  --all                  Read all rows of every list that has no "first", and not just 100
  --block NUMBER_OR_HASH The block to read (default: the head)
  --advance              If that block is pruned in mid-download, go on at a newer one
  --header "Name: value" A header for the endpoint. Can be repeated
  --schema FILE          Read the schema from a file, where the endpoint will not give it
  --out FILE             A *.csv, *.ndjson, *.jsonl or *.arrow file. Without it, the rows are
                         printed: aligned on a terminal, and as CSV in a pipe
  --format FORMAT        csv, ndjson or arrow, whatever the file's name
  --floats               In NDJSON and Arrow, write big numbers as floats, which rounds them
  --resume               Finish a CSV or NDJSON file that an earlier run left unfinished

Environment:
  ${API_KEY_VARIABLE}          Sent to the endpoint as a bearer token

Examples:
  typed-subgraph export --url "$URL" --query '{ pools(first: 5) { id fee } }'
  typed-subgraph export --url "$URL" --query '{ swaps { id amount pool { id } } }' --all --out swaps.csv
  typed-subgraph export --url "$URL" --query swaps.graphql --variables '{"min": "1000"}' --out swaps.ndjson --resume`;

const FLAGS = {
  url: "values",
  query: "value",
  operation: "value",
  variables: "value",
  all: "switch",
  block: "value",
  advance: "switch",
  header: "values",
  schema: "value",
  out: "value",
  format: "value",
  floats: "switch",
  resume: "switch",
} as const;

/** Runs `typed-subgraph export`. */
export async function run(args: readonly string[]): Promise<void> {
  const flags = parseFlags(args, FLAGS);
  const { url, out, floats, resume } = flags;
  if (!url.length || !flags.query) {
    throw new CommandError(
      "Give both --url URL and --query TEXT_OR_FILE. See --help for examples.",
    );
  }
  if (!url.every((it) => isHttpUrl(it) && URL.canParse(it))) {
    throw new CommandError("--url must start with http:// or https://, and have no password.");
  }
  const format = chooseFormat(flags.format, out && extname(out), { floats, resume });
  const block = readBlock(flags.block);
  const variables = await readVariables(flags.variables);
  const endpoint = { ...readCredentials(flags.header), url, fetch: await transportIfProxied() };
  const query = await readQuery({ ...flags, query: flags.query }, variables, endpoint);
  if (block !== undefined && !query.document.schema.isSubgraph) {
    throw new CommandError("Only a subgraph can be read at a block. Leave --block out.");
  }
  const columns = columnsOfDocument(query.document);
  requireOneTable(columns, " Export each with a query of its own.");

  const progress = startProgress(!!out || !process.stdout.isTTY);
  let metadata: Metadata | undefined;
  const source: Source = {
    headings: columns,
    identity: JSON.stringify([String(query), variables, block, format, floats]),
    async *pages(checkpoint?: Checkpoint) {
      const pages = tablePages(createClient(endpoint), query, columns, {
        // A checkpoint has its own block, which --advance may have moved.
        block: checkpoint ? undefined : block,
        resume: checkpoint,
        onPruned: flags.advance ? "advance" : "throw",
        onProgress: progress.update,
        onWarning: ({ code, message }) =>
          progress.warn(
            code === "truncated-list" ? `${message} --all does the first for every list.` : message,
          ),
      });
      for await (const { rows, page } of pages) {
        metadata = metadataOf(page);
        yield { rows, checkpoint: metadata.checkpoint };
      }
    },
  };
  try {
    const options = { format, floats, resume, warn: progress.warn };
    const rows = await (out ? writeFile(source, out, options) : writeStdout(source, options));
    progress.finish(rows, metadata, out);
  } finally {
    progress.clear();
  }
}
