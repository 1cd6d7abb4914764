import type { Checkpoint } from "../../checkpoints/checkpoint.js";
import { createClient } from "../../client/client.js";
import { metadataOf } from "../../results/metadata.js";
import { tablePages } from "../../tables/table.js";
import { CommandError } from "../command.js";
import { watchFullLists } from "./all-rows.js";
import { readBlock } from "./flags.js";
import type { Job } from "./job.js";
import { readSchema, tableQuery } from "./query.js";
import type { Plan } from "./source.js";

/** The ordinary export: one deployment at one block. */
export async function planSnapshot({ flags, input, reporter, connect, call }: Job): Promise<Plan> {
  const block = readBlock(flags.block);
  const endpoint = await connect(flags.url);
  const schema = await readSchema(flags.schema, { ...endpoint, ...call() });
  if (block && !schema.isSubgraph) {
    throw new CommandError("Only a subgraph can be read at a block. Leave --block out.");
  }
  const { query, columns } = tableQuery(schema, input, flags);
  const client = createClient(endpoint);
  return {
    query,
    when: block,
    source: {
      headings: columns,
      async *pages(kept) {
        const resume = kept?.checkpoint as Checkpoint | undefined;
        const isFlat = columns.every(({ depth }) => depth <= 1);
        const watch =
          flags.all && watchFullLists(query.document, reporter.warn, isFlat ? kept?.rows : 0);
        // A checkpoint has its own block, which --advance may have moved.
        const options = { ...call(), resume, block: resume ? undefined : block };
        for await (const { rows, page } of tablePages(client, query, columns, options)) {
          const metadata = metadataOf(page);
          if (watch) watch(page, metadata.continued);
          yield { rows, checkpoint: metadata.checkpoint, block: metadata.block?.number };
        }
      },
    },
  };
}
