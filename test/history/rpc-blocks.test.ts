import { inspect } from "node:util";
import { createPublicClient, http } from "viem";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { OutsideChainError, rpcBlocks, RpcError } from "typed-subgraph/history";
import { controlChain, startChain } from "../graph-node/chain.js";
import { postJson } from "../graph-node/post.js";
import { Supervisor } from "../graph-node/supervisor.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { randomSource } from "../support/random.js";
import { describeWithServer } from "../support/stack.js";
import { computedChain } from "./computed-chain.js";

const DAY = 86_400;
const dateOf = (seconds) => new Date(seconds * 1000);

/** Looks a time up, checks the answer against its definition, and gives the calls that it took. */
async function callsFor(chain, blocks, seconds) {
  const before = chain.calls;
  const block = await blocks.at(dateOf(seconds));
  expect(chain.times[block]).toBeLessThanOrEqual(seconds);
  expect(chain.times[block + 1] ?? Infinity).toBeGreaterThan(seconds);
  return chain.calls - before;
}

describe("rpcBlocks on 20 million blocks", () => {
  // prettier-ignore
  test.each([
    ["mined, and then in slots", [[4e6, 17, "mined"], [11e6, 13.3, "mined"], [5e6, 12, "missed"]]],
    ["that speed up twice", [[8e6, 13], [6e6, 2], [6e6, 0.25]]],
    ["that go from 12 s to four a second", [[5e6, 12], [15e6, 0.25]]],
    ["that slow down at the end", [[18e6, 0.25], [2e6, 12]]],
    ["that change back and forth", [[5e6, 2], [5e6, 12], [5e6, 0.5], [5e6, 6]]],
  ])("%s: at most 15 calls for a first date, and 8 a day after it", async (_, eras) => {
    const chain = computedChain(eras);
    const [start, end] = [chain.times[0], chain.times[chain.head]];
    const { int } = randomSource(12);
    for (let turn = 0; turn < 200; turn++) {
      const seconds = turn % 2 ? int(start, end) : chain.times[int(0, chain.head)];
      expect(await callsFor(chain, rpcBlocks(chain), seconds), `${seconds}`).toBeLessThan(16);
    }
    for (const from of [start + DAY, end - 200 * DAY]) {
      const [blocks, before] = [rpcBlocks(chain), chain.calls];
      for (let day = 0; day < 200; day++) await callsFor(chain, blocks, from + day * DAY);
      expect(chain.calls - before).toBeLessThan(8 * 200);
    }
  });

  test("finds the block before a halt in a bounded number of calls", async () => {
    // prettier-ignore
    const chain = computedChain([[7e6, 2], [1, 30 * DAY], [13e6, 2]]);
    for (let day = 0; day <= 30; day++) {
      const calls = await callsFor(chain, rpcBlocks(chain), chain.times[7e6] + day * DAY);
      expect(calls).toBeLessThan(60);
    }
  });
});

describe("rpcBlocks", () => {
  // prettier-ignore
  const uneven = () => computedChain([[300, 3, "mined"], [500, 0.01], [1, 900], [400, 0.4, "mined"]]);

  test("is exact for every second of a chain, also when all are asked at once", async () => {
    const chain = uneven();
    const [start, end] = [chain.times[0], chain.times[chain.head]];
    const all = Array.from({ length: end - start + 1 }, (_, index) => start + index);
    for (const seconds of all) await callsFor(chain, rpcBlocks(chain), seconds);
    const shared = rpcBlocks(chain);
    await Promise.all(all.filter((it) => it % 7 === 0).map((it) => callsFor(chain, shared, it)));
  });

  test("cuts a date to its second, and asks nothing for one that it knows", async () => {
    const chain = computedChain([[1000, 1]], 5000);
    const blocks = rpcBlocks(chain);
    expect(await blocks.at(new Date(5_500_999))).toBe(500);
    expect(await callsFor(chain, blocks, 5500)).toBe(0);
  });

  test("names the end of the chain that a date lies beyond, and sees the chain grow", async () => {
    const chain = computedChain([[1000, 2]], 5000);
    const blocks = rpcBlocks(chain);
    chain.head = 500;
    const early = await failureOf(blocks.at(dateOf(4999)));
    expect(early).toBeInstanceOf(OutsideChainError);
    expect(early).toMatchObject({ side: "before", nearest: { block: 0, date: dateOf(5000) } });
    await expect(blocks.at(dateOf(6001))).rejects.toThrow(/after the newest known block, 500 at/);
    chain.head = 999;
    expect(await blocks.at(dateOf(6003))).toBe(501);
  });

  test("does not take a first block with the timestamp 0 for one of 1970", async () => {
    const chain = computedChain([[1000, 2]], 5000);
    chain.times[0] = 0;
    await expect(rpcBlocks(chain).at(dateOf(4000))).rejects.toMatchObject({
      side: "before",
      nearest: { block: 1 },
    });
  });

  test("soon forgets young blocks, which a reorg may replace", async () => {
    vi.useFakeTimers({ toFake: ["Date"], now: dateOf(7000) });
    onTestFinished(() => vi.useRealTimers());
    const chain = computedChain([[1000, 2]], 5000);
    const blocks = rpcBlocks(chain);
    expect(await blocks.at(dateOf(6990))).toBe(995);
    chain.times[995] = 6991;
    vi.setSystemTime(dateOf(7011));
    expect(await blocks.at(dateOf(6990))).toBe(994);
  });

  test("refuses what is no node or no date, and stops on a signal", async () => {
    for (const node of [undefined, "", "localhost:8545", "ws://127.0.0.1", {}]) {
      expect(() => rpcBlocks(node)).toThrow(/takes a URL that starts with http/);
    }
    for (const date of [1_700_000_000, "2024-01-01", new Date("soon"), undefined]) {
      await expect(rpcBlocks(uneven()).at(date)).rejects.toThrow(/must be a valid Date/);
    }
    const controller = new AbortController();
    const silent = { request: () => new Promise(() => controller.abort("enough")) };
    const { signal } = controller;
    expect(await failureOf(rpcBlocks(silent).at(dateOf(1), { signal }))).toBe("enough");
  });
});

describeWithServer("rpcBlocks on a real node", () => {
  const KEY = "Zx81kQp0-secret";
  const times = [];
  let supervisor, url;
  beforeAll(async () => {
    supervisor = new Supervisor();
    url = await startChain(supervisor, 2);
    const call = (method, ...params) => postJson(url, { jsonrpc: "2.0", id: 1, method, params });
    for (const interval of [12, 0, 1, 0, 2]) {
      await call("anvil_setBlockTimestampInterval", interval);
      await call("anvil_mine", 9);
    }
    const chain = controlChain(url, []);
    while (times.length < 48) times.push((await chain.block(times.length)).timestamp);
  });
  afterAll(() => supervisor.stop());

  test.each([
    ["a URL", () => url],
    ["a viem client", () => createPublicClient({ transport: http(url) })],
  ])("is exact through %s, where blocks share seconds and change their pace", async (_, node) => {
    expect(new Set(times).size).toBe(30);
    const blocks = rpcBlocks(node());
    for (const seconds of new Set(times.slice(1).flatMap((it) => [it, it - 1]))) {
      expect(await blocks.at(dateOf(seconds))).toBe(times.findLastIndex((it) => it <= seconds));
    }
  });

  test("goes on after faults that pass, and sends a URL's password as a header", async () => {
    const faults = [
      { status: 429 },
      { fault: "reset" },
      { status: 502, body: "<html>" },
      { body: { error: { code: -32005, message: "limit exceeded" } } },
    ];
    await withProxy(
      url,
      (_, { index }) => faults[index],
      async (proxy) => {
        const blocks = rpcBlocks(proxy.url.replace("//", "//me:a%40b@"), { retryDelay: 0 });
        expect(await blocks.at(dateOf(times[5]))).toBe(5);
        expect(proxy.requests[0].headers.authorization).toBe(`Basic ${btoa("me:a@b")}`);
      },
    );
  });

  test.each([
    [/HTTP 401, bad key/, { status: 401, body: { error: { message: `bad key ${KEY}` } } }],
    [/no JSON-RPC answer/, { body: "<html>" }],
    [/did not give block/, { body: { result: null } }],
    [/no answer within 50 ms/, { fault: "hang" }, { timeout: 50, retries: 1 }],
  ])("fails with %s, and shows no key", (message, reply, options = {}) =>
    withProxy(
      url,
      () => reply,
      async (proxy) => {
        const keyed = `${proxy.url}/v2/${KEY}`;
        const transport = http(keyed, { retryCount: 0, ...options });
        const errors = await Promise.all(
          [keyed, createPublicClient({ transport })].map((node) =>
            failureOf(rpcBlocks(node, { retryDelay: 0, ...options }).at(dateOf(times[5]))),
          ),
        );
        expect(errors[0].message).toMatch(message);
        expect(errors).toEqual([expect.any(RpcError), expect.any(RpcError)]);
        expect(inspect(errors, { depth: 9 })).not.toContain(KEY);
      },
    ),
  );
});
