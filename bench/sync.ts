// What a sync costs on 100,000 rows. It mines blocks, so it has a server of its own.
import { limits } from "../test/graph-node/limits.js";
import { sizes } from "../test/graph-node/sizes.js";
import { startStack } from "../test/graph-node/start-stack.js";
import { measureLoads } from "./sync/loads.js";
import { measurePasses } from "./sync/passes.js";

const stack = await startStack({
  size: { ...sizes.tiny, swaps: 100_000, vaults: 100_000 },
  env: limits.bench,
});
try {
  await measureLoads(stack);
  await measurePasses(stack);
} finally {
  await stack.stop();
}
