import { createClient } from "../../client/client.js";
import { history } from "../../history/history.js";
import { rpcBlocks } from "../../history/rpc-blocks.js";
import { transportIfProxied } from "../../node/proxy.js";
import { metadataOf } from "../../results/metadata.js";
import type { Query } from "../../selection/query.js";
import { flattener } from "../../tables/flatten.js";
import type { Heading } from "../../tables/headings.js";
import { CommandError } from "../command.js";
import { watchFullLists } from "./all-rows.js";
import type { Job } from "./job.js";
import { readSchema, tableQuery } from "./query.js";
import { isOtherChain, readRpcUrl } from "./rpc.js";
import type { Plan } from "./source.js";
import { readTimes } from "./times.js";

const LABELS: readonly Heading[] = [
  { name: "date", codec: { decode: (time) => new Date(Number(time)) } },
  { name: "block", type: "Int!" },
];

/** The last step that was written, as an unfinished export stores it. */
interface LastStep {
  readonly date: string;
  readonly block: number;
  readonly deployment: string | undefined;
}

/** The export of `--from` and `--to`: one deployment at the block of each step. */
export async function planSeries({ flags, input, reporter, connect, call }: Job): Promise<Plan> {
  const times = readTimes(flags);
  const rpcUrl = readRpcUrl(flags.rpc!);
  const endpoint = await connect(flags.url);
  const schema = await readSchema(flags.schema, { ...endpoint, ...call() });
  if (!schema.isSubgraph) {
    throw new CommandError("Only a subgraph can be read at past times. Leave --from and --to out.");
  }
  const { query, columns } = tableQuery(schema, input, flags);
  const taken = columns.find(({ name }) => LABELS.some((it) => it.name === name));
  if (taken) throw new CommandError(`A series has a column ${taken.name}. Give yours an alias.`);

  const client = createClient(endpoint);
  // The subgraph's headers and key are not for the node.
  const rpc = { fetch: await transportIfProxied(), timeout: endpoint.timeout };
  const blocks = rpcBlocks(rpcUrl, rpc);
  if (await isOtherChain(client, schema, rpcUrl, rpc, call())) {
    reporter.warn(
      "The node of --rpc does not have the subgraph's latest block. " +
        "If it is of another chain, every date gets a wrong block.",
    );
  }

  async function continuing(last: LastStep): Promise<{ after: Date; deployment?: string }> {
    const after = new Date(last.date);
    if (after > times.to) {
      throw new CommandError(`The kept rows reach ${last.date}. Give a --to that is no earlier.`);
    }
    const block = await blocks.at(after, call());
    if (block === last.block) return { after, deployment: last.deployment };
    throw new CommandError(
      `${last.date} was block ${last.block} for the kept rows, and --rpc now makes it ${block}. ` +
        "Give a node of the same chain, or start again without --resume.",
    );
  }
  return {
    query,
    // `to` decides only where the file ends, so a run that failed at a later date can be cut short.
    when: { from: times.from, every: times.every },
    source: {
      labels: LABELS,
      headings: columns,
      async *pages(kept) {
        const flatten = flattener(columns);
        const watch = flags.all && watchFullLists(query.document, reporter.warn);
        const steps = history(client, query as Query<object, unknown>, {
          ...times,
          ...(kept && (await continuing(kept.checkpoint as LastStep))),
          ...call(),
          blocks,
          onTooEarly: flags["skip-early"] ? "skip" : "throw",
        });
        for await (const { date, block, data } of steps) {
          if (watch) watch(data);
          const { deployment } = metadataOf(data);
          yield {
            rows: flatten(data).map((row) => ({ date, block, ...row })),
            checkpoint: { date: date.toISOString(), block, deployment } satisfies LastStep,
          };
        }
      },
    },
  };
}
