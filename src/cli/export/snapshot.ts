import type { Checkpoint } from "../../checkpoints/checkpoint.js";
import { createClient } from "../../client/client.js";
import { shards } from "../../live/shards.js";
import { metadataOf } from "../../results/metadata.js";
import { tablePages } from "../../tables/pages.js";
import { CommandError } from "../command.js";
import { watchFullLists } from "./all-rows.js";
import { readBlock, readShard } from "./flags.js";
import type { Job } from "./job.js";
import { warnOfOwnBlocks } from "./own-blocks.js";
import { readSchema, tableQuery } from "./query.js";
import type { Plan } from "./source.js";

/** The ordinary export: one deployment at one block, whole or one shard of it. */
export async function planSnapshot({ flags, input, reporter, connect, call }: Job): Promise<Plan> {
  if (flags.block.length > 1) throw new CommandError("--block is given twice. Keep one.");
  const block = readBlock(flags.block[0]);
  const shard = readShard(flags.shard);
  const endpoint = await connect(flags.url);
  const schema = await readSchema(flags.schema, { ...endpoint, ...call() });
  if (block && !schema.isSubgraph) {
    throw new CommandError("Only a subgraph can be read at a block. Leave --block out.");
  }
  const { query, columns } = tableQuery(schema, input, flags);
  if (block) warnOfOwnBlocks(query.document, reporter.warn);
  const client = createClient(endpoint);

  /** The parts are equal counts of rows at the block, so every process finds the same ones. */
  async function startOfShard(): Promise<Checkpoint | undefined> {
    if (!shard) return undefined;
    return (await shards(client, query, { ...call(), block, count: shard.count }))[shard.part - 1];
  }
  return {
    query,
    when: shard ? { block, shard } : block,
    source: {
      headings: columns,
      async *pages(kept) {
        const resume = (kept?.checkpoint as Checkpoint | undefined) ?? (await startOfShard());
        const isFlat = columns.every(({ depth }) => depth <= 1);
        const watch =
          flags.all && watchFullLists(query.document, reporter.warn, isFlat ? kept?.rows : 0);
        // A checkpoint has its own block, which --advance may have moved.
        const options = { ...call(), resume, block: resume ? undefined : block };
        for await (const { rows, data, later } of tablePages(client, query, columns, options)) {
          const metadata = metadataOf(data);
          if (watch) watch(data, later);
          yield { rows, checkpoint: metadata.checkpoint, block: metadata.block?.number };
        }
      },
    },
  };
}
