import { readFileSync } from "node:fs";
import { limits } from "../test/graph-node/limits.js";
import { sizes } from "../test/graph-node/sizes.js";
import { startStack } from "../test/graph-node/start-stack.js";

/**
 * Runs `task` on the exchange with 100,000 swaps, cache off and `skip` capped at 5,000.
 * `TYPED_SUBGRAPH_BENCH` may name the file that a running `npm run stack -- --bench` wrote.
 */
export async function withBenchServer<T>(task: (url: string) => Promise<T>): Promise<T> {
  const file = process.env.TYPED_SUBGRAPH_BENCH;
  if (file) return task((JSON.parse(readFileSync(file, "utf8")) as { bench: string }).bench);
  const stack = await startStack({ size: sizes.bench, env: limits.bench });
  try {
    return await task(stack.url);
  } finally {
    await stack.stop();
  }
}
