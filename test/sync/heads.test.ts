import { createClient } from "typed-subgraph";
import { expect, test } from "vitest";
import { Heads } from "../../src/sync/heads.js";
import { describeWithServer, stack } from "../support/stack.js";

describeWithServer("a block's descent", () => {
  test("is found where the chain skips numbers, and not from another fork", async () => {
    const heads = new Heads(createClient({ url: stack.standard }), undefined);
    const { block } = await heads.newest();
    // The head's parent, as if the number after its own had been skipped.
    const parent = { number: block.number - 2, hash: block.parentHash };
    expect(await heads.descends(block, parent, 8)).toBe(true);
    const lost = { number: block.number - 1, hash: `0x${"ab".repeat(32)}` };
    expect(await heads.descends(block, lost, 8)).toBe(false);
  });
});
