import type { Client } from "../../client/client-type.js";
import type { QueryOptions } from "../../client/options.js";
import { RequestError } from "../../errors/errors.js";
import { connect, type RpcOptions } from "../../history/rpc.js";
import { fieldNode } from "../../query/tree.js";
import { metadataOf } from "../../results/metadata.js";
import type { SchemaModel } from "../../schema/model.js";
import { createQuery } from "../../selection/query.js";
import { CommandError } from "../command.js";

/** How far a node of the right chain may lag, in blocks, and how far a fork may shift a time, in seconds. */
const [LAG, SHIFT] = [10_000, 60];

/** The URL of `--rpc`. It often holds a key, so an error does not repeat it. */
export function readRpcUrl(flag: string): string {
  const url = flag.trim();
  if (/^https?:\/\//i.test(url) && URL.canParse(url)) return url;
  throw new CommandError(
    "--rpc takes the URL of a chain's node, which starts with http:// or https://.",
  );
}

/** Whether a node seems not to be of the subgraph's chain. Its blocks would be read with no error. */
export async function isOtherChain(
  client: Client,
  schema: SchemaModel,
  url: string,
  rpc: RpcOptions,
  options: QueryOptions<unknown>,
): Promise<boolean> {
  const meta = fieldNode("_meta", [fieldNode("deployment")]);
  const head = await client
    .execute(createQuery<object, unknown>(schema, "query", [meta]), options)
    .then(
      (answer) => metadataOf(answer).block,
      (error: unknown) => {
        // A failed subgraph may still give its past.
        if (!(error instanceof RequestError && error.code === "indexing-error")) throw error;
      },
    );
  if (!head?.timestamp) return false;
  const { signal = new AbortController().signal } = options;
  const read = connect(url, rpc);
  const latest = await read("latest", signal);
  if (latest.number < head.number) return head.number - latest.number > LAG;
  return Math.abs((await read(head.number, signal)).timestamp - head.timestamp) > SHIFT;
}
