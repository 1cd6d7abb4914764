import { expect, test } from "vitest";
import { describeWithServer, post, postRaw, stack, withLiveChain } from "../support/stack.js";
import { model } from "./model.js";
import { sizes } from "./sizes.js";
import { failedBlock } from "./test-servers.js";

type Row = Record<string, unknown> & { id: string };

const references = ["token0", "token1", "rewardTokens", "pool", "referrer"];

const byUtf8 = (a: string, b: string) => Buffer.compare(Buffer.from(a), Buffer.from(b));

/** A row of the model as the server nests it. It sorts a stored list of references by id. */
function nest(row: Row) {
  const nested = { ...row };
  for (const key of references.filter((key) => row[key])) {
    const id = row[key] as string | string[];
    nested[key] = Array.isArray(id) ? id.toSorted().map((id) => ({ id })) : { id };
  }
  return nested;
}

async function expectModel(url: string, lists: Record<string, Row[]>, block: number) {
  for (const [list, rows] of Object.entries(lists)) {
    const fields = Object.keys(rows[0]!).map((key) =>
      references.includes(key) ? `${key} { id }` : key,
    );
    const query = `{ ${list}(first: ${rows.length + 1}, block: { number: ${block} }) { ${fields} } }`;
    const expected = rows.toSorted((a, b) => byUtf8(a.id, b.id)).map(nest);
    expect((await post(url, query))[list]).toEqual(expected);
  }
}

async function errorOf(url: string, query: string) {
  return (await postRaw(url, query)).errors?.[0]?.message;
}

describeWithServer("the exchange", () => {
  test.each([1, 9, 64])("holds the model's rows at block %i", async (block) => {
    await expectModel(stack.unlimited, model(sizes.test, block), block);
  });

  test("holds the traps that other tests rely on", async () => {
    const data = await post(
      stack.unlimited,
      `{
        tied: swaps(first: 9999, where: { timestamp: 1700000120 }) { memo }
        pools { audit { id } swaps(first: 9999) { id } }
        positions(first: 1) { id }
        mints(first: 999) { positions(first: 999) { id } }
        poolVolumes(interval: hour, first: 999) { total }
        tokenSearch(text: "token", first: 999) { id }
      }`,
    );
    const longest = (rows: Record<string, unknown[]>[], list: string) =>
      Math.max(...rows.map((row) => row[list]!.length));
    const memos: string[] = data.tied.flatMap((swap: Row) => swap.memo ?? []);

    expect(data.tied.length).toBeGreaterThan(1000);
    expect(memos.length).toBeLessThan(data.tied.length);
    expect(memos.toSorted()).not.toEqual(memos.toSorted(byUtf8));
    expect(longest(data.pools, "swaps")).toBeGreaterThan(1000);
    expect(data.pools).toContainEqual({ audit: null, swaps: [] });
    expect(BigInt(data.positions[0].id)).toBeLessThan(-(2n ** 53n));
    expect(longest(data.mints, "positions")).toBeGreaterThan(100);
    expect(data.poolVolumes.length).toBeGreaterThan(200);
    expect(new Set(data.poolVolumes.map((row: Row) => row.total)).size).toBeLessThan(20);
    expect(data.tokenSearch.length).toBeGreaterThan(200);
  });
});

describeWithServer("the servers with limits", () => {
  test("serve the oracle's rows, deployment and block", async () => {
    const query = `{
      _meta { deployment block { number hash } }
      swaps(first: 50, orderBy: amount) { id memo }
      poolVolumes(interval: hour, first: 50) { id timestamp total pool { id } }
    }`;
    const expected = await post(stack.unlimited, query);
    for (const url of [stack.standard, stack.capped, stack.strict]) {
      expect(await post(url, query)).toEqual(expected);
    }
  });

  test.each([
    ["standard", "swaps(first: 1001)", "between 0 and 1000"],
    ["standard", "swaps(skip: 5001)", "between 0 and 5000"],
    ["capped", "swaps(first: 51)", "between 0 and 50"],
    ["capped", "swaps(first: 1, skip: 101)", "between 0 and 100"],
    ["strict", "swaps(first: 1000)", "result size"],
    ["strict", "pools { swaps { id } } swaps", "exceeds the limit"],
  ] as const)("%s refuses %s", async (server, field, message) => {
    expect(await errorOf(stack[server], `{ ${field} { id } }`)).toContain(message);
  });
});

describeWithServer("the live chain", () => {
  test("grows and reorganises for one user at a time", async () => {
    const reorganise = () =>
      withLiveChain(async (live) => {
        const orphan = await live.block();
        const head = await live.reorg();
        expect(head.number).toBe(orphan.number + 1);

        const query = `{ ticker(id: "ticker-0", block: { number: ${orphan.number} }) { blockHash } }`;
        const { ticker } = await post(live.url, query);
        expect(ticker.blockHash).not.toBe(orphan.hash);
        expect(ticker.blockHash).toBe((await live.block(orphan.number)).hash);
      });
    const grow = () =>
      withLiveChain(async (live) => {
        const { number } = await live.block();
        expect((await live.mine()).number).toBe(number + 1);
        await expectModel(live.twin, model(sizes.tiny, number + 1), number + 1);
      });
    await Promise.all([reorganise(), grow()]);
  });

  test("has pruned its early blocks", async () => {
    const query = "{ swaps(block: { number: 5 }) { id } }";
    expect(await errorOf(stack.live, query)).toContain("only has data starting at block");
  });

  test("has a twin that is another deployment", async () => {
    const query = "{ _meta { deployment } }";
    expect(await post(stack.twin, query)).not.toEqual(await post(stack.live, query));
  });

  test("has a deployment that skipped a block after an error", async () => {
    expect(await errorOf(stack.failing, "{ swaps { id } }")).toBe("indexing_error");
    const where = `{ blockNumber_in: [${failedBlock}, ${failedBlock + 1}] }`;
    const query = `{ swaps(subgraphError: allow, where: ${where}) { blockNumber } }`;
    const { data } = await postRaw(stack.failing, query);
    expect(data.swaps).toEqual(Array(5).fill({ blockNumber: String(failedBlock + 1) }));
  });
});
