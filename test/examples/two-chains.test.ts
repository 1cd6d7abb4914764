import { expect, test } from "vitest";
import { Big } from "typed-subgraph";
import { model } from "../graph-node/model.js";
import { sizes } from "../graph-node/sizes.js";
import { computedChain } from "../history/computed-chain.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";
import { runExample } from "./run-example.js";

function changes(chain, blocksADay) {
  const { pools: before } = model(sizes.test, sizes.test.blocks - blocksADay);
  const lines = model().pools.map(({ id, volume }, index) => {
    return `${chain} ${id} ${new Big(volume).minus(before[index]?.volume ?? 0).toFixed()}`;
  });
  return lines.sort();
}

describeWithServer("the example on two chains", () => {
  test("prints each pool's change over a day, by each chain's own block time", async () => {
    // The tests' chains all start at one time, with a block each half hour. This one has one each hour.
    const { block } = (await post(stack.capped, "{ _meta { block { number timestamp } } }"))._meta;
    const hourly = computedChain([[block.number + 1, 3600]], block.timestamp - block.number * 3600);
    const node = async ({ body }) => ({ body: { result: await hourly.request(body) } });
    await withProxy(stack.liveChain, node, async ({ url }) => {
      const { stdout, stderr } = await runExample("two-chains", [], {
        MAINNET_URL: stack.standard,
        MAINNET_RPC: stack.liveChain,
        BASE_URL: stack.capped,
        BASE_RPC: url,
      }).ended;
      expect(stderr).toBe("");
      expect(stdout.trimEnd().split("\n")).toEqual([
        ...changes("mainnet", 48),
        ...changes("base", 24),
      ]);
    });
  });
});
