import { expect, test } from "vitest";
import { createClient, TypeTransform } from "typed-subgraph";
import { entityBlocks } from "typed-subgraph/history";
import { paths } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { describeWithServer, post, stack } from "../support/stack.js";

const { swaps } = model();
const { Query } = paths;
const START = 1_700_000_000_000;
const lastBlock = (rows) => Math.max(...rows.map(({ blockNumber }) => +blockNumber));

describeWithServer("entityBlocks", () => {
  // 1,100 swaps of 28 blocks share the 120th second.
  const times = [0, 11_999, 12_000, 119_999, 120_000, 120_001, 700_000, 780_000, 1_548_000].map(
    (it) => START + it,
  );
  const lookUp = (blocks) => Promise.all(times.map((it) => blocks.at(new Date(it))));

  test.each(["standard", "capped"])(
    "gives the last block with a row at or before the time, on the %s server",
    async (name) => {
      const transforms = [new TypeTransform("BigInt", () => "?")];
      const blocks = entityBlocks(createClient({ url: stack[name], transforms }), Query.swaps);
      const expected = times.map((time) =>
        lastBlock(swaps.filter(({ timestamp }) => timestamp * 1000 <= time)),
      );
      expect(await lookUp(blocks)).toEqual(expected);
      expect(await Promise.all(blocks.atEach(times.map((it) => new Date(it))))).toEqual(expected);
    },
  );

  test("reads a Timestamp field, under the list's own filter", async () => {
    const list = Query.swaps({ where: { or: [{ index_lt: 900 }, { side: "Buy" }] } });
    const client = createClient({ url: stack.standard });
    const kept = swaps.filter(({ index, side }) => index < 900 || side === "Buy");
    expect(await lookUp(entityBlocks(client, list, { timestamp: "executedAt" }))).toEqual(
      times.map((time) => lastBlock(kept.filter(({ executedAt }) => executedAt / 1000 <= time))),
    );
  });

  test("answers up to the subgraph's head, and names the end that a date lies beyond", async () => {
    const blocks = entityBlocks(createClient({ url: stack.standard }), Query.swaps);
    const { block } = (await post(stack.standard, "{ _meta { block { timestamp } } }"))._meta;
    const head = new Date(block.timestamp * 1000);
    expect(await blocks.at(head)).toBe(64);
    await expect(blocks.at(new Date(+head + 1000))).rejects.toMatchObject({
      side: "after",
      nearest: { block: 64, date: head },
    });
    await expect(blocks.at(new Date(START - 1))).rejects.toMatchObject({
      side: "before",
      nearest: { block: 1, date: new Date(START) },
    });
  });

  test("refuses a list that cannot tell a block", async () => {
    const client = createClient({ url: stack.standard });
    expect(() => entityBlocks(client, Query.pools.swaps)).toThrow(/needs a root list/);
    expect(() => entityBlocks(client, Query.transfers)).toThrow(/Transfer has no .* "number"/);
    expect(() => entityBlocks(client, Query.swaps, { number: "memo" })).toThrow(/option number/);
    const none = entityBlocks(client, Query.swaps({ where: { index_lt: 0 } }));
    await expect(none.at(new Date(START))).rejects.toThrow(/swaps has no row/);
  });
});
