import { describe, expect, test } from "vitest";
import { createClient, metadataOf, SplitTransform, toPlain, TypeTransform } from "typed-subgraph";
import { entityBlocks, history, OutsideChainError, rpcBlocks } from "typed-subgraph/history";
import { paths, Pool, query } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { sizes } from "../graph-node/sizes.js";
import { failedBlock } from "../graph-node/test-servers.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, postRaw, stack, withLiveChain } from "../support/stack.js";

const [HOUR, DAY] = [3_600_000, 86_400_000];
const ticker = query((q) => q.ticker({ id: "ticker-0" }, (t) => t.blockNumber));
const range = (from, to) => Array.from({ length: to - from + 1 }, (_, index) => from + index);
const connect = (url, more = {}) => createClient({ url, retryDelay: 0, ...more });

/** The steps of a history, which are kept in `into` if it fails. */
async function collect(stream, into = []) {
  for await (const step of stream) into.push(step);
  return into;
}

/** The blocks of steps, once the data of each has shown that it was read there. */
function blocksOf(steps) {
  const blocks = steps.map(({ block }) => block);
  expect(steps.map(({ data }) => data.ticker.blockNumber)).toEqual(blocks);
  return blocks;
}

/** A year of days, in which no two neighbours share a block. */
const year = {
  from: new Date(0),
  to: new Date(365 * DAY),
  every: "day",
  blocks: (date) => 1 + ((date / DAY) % 64),
};
const yearsBlocks = range(0, 365).map((day) => 1 + (day % 64));

describeWithServer("history", () => {
  test("reads a year of days in a few requests, with dates, blocks and metadata", async () => {
    await withProxy(stack.standard, {}, async ({ url, requests }) => {
      const steps = await collect(history(connect(url, { behind: 3, maxLag: 1 }), ticker, year));
      expect(blocksOf(steps)).toEqual(yearsBlocks);
      expect(steps.map(({ date }) => date)).toEqual(range(0, 365).map((it) => new Date(it * DAY)));
      expect(requests.length).toBeLessThanOrEqual(8);
      const { deployment } = (await post(stack.standard, "{ _meta { deployment } }"))._meta;
      expect(metadataOf(steps.at(-1).data)).toMatchObject({
        block: { number: yearsBlocks.at(-1) },
        deployment,
        requests: requests.length,
      });
    });
  });

  test("counts the lookups of entityBlocks within twelve requests for a year", async () => {
    await withProxy(stack.standard, {}, async ({ url, requests }) => {
      const client = connect(url);
      const from = new Date(1_700_000_000_000);
      const blocks = entityBlocks(client, paths.Query.swaps);
      const options = { blocks, from, to: new Date(+from + 365 * 4000), every: 4000 };
      const steps = await collect(history(client, ticker, options));
      const { swaps } = model();
      const expected = range(0, 365).map(
        (it) => +swaps.findLast(({ timestamp }) => timestamp <= from / 1000 + it * 4).blockNumber,
      );
      expect(blocksOf(steps)).toEqual(expected);
      expect(requests.length).toBeLessThanOrEqual(12);
    });
  });

  test.each([
    ["hour", HOUR, 2 * HOUR, [0, 1, 2]],
    ["week", 7 * DAY, 21 * DAY - 1, [0, 1, 2]],
    [1500, 1500, 0, [0]],
    ["day", DAY, 3 * DAY, [2, 3], new Date(77 + DAY)],
  ])(
    "steps every %s, up to and including to",
    async (every, period, span, indexes, after = undefined) => {
      const options = {
        from: new Date(77),
        to: new Date(77 + span),
        every,
        after,
        blocks: () => 5n,
      };
      const steps = await collect(history(connect(stack.standard), ticker, options));
      expect(steps.map(({ date }) => +date)).toEqual(indexes.map((it) => 77 + it * period));
      expect(new Set(steps.map(({ data }) => data.ticker)).size).toBe(indexes.length);
      expect(new Set(blocksOf(steps))).toEqual(new Set([5]));
    },
  );

  test("reads a list of blocks in the order given", async () => {
    const run = (at) => collect(history(connect(stack.standard), ticker, { at }));
    const steps = await run([9, 3n, 3, 64, 9]);
    expect(blocksOf(steps)).toEqual([9, 3, 3, 64, 9]);
    expect(steps[0].date).toBeUndefined();
    expect(await run([])).toEqual([]);
  });

  test.each(["standard", "capped", "strict"])(
    "pages nested lists on the %s server",
    async (name) => {
      const it = query((q, { side }) =>
        q.pools({ first: Infinity }, (p) =>
          p.id.swaps({ first: Infinity, where: { side }, orderBy: "index" }, (s) => s.index),
        ),
      );
      const at = [1, 2, 20, 7, 8, 9, 10, 11, 12, 13];
      const steps = await collect(
        history(connect(stack[name]), it, { at, variables: { side: "Buy" } }),
      );
      const expected = at.map((block) => {
        const { pools, swaps } = model(sizes.test, block);
        const buys = (id) => swaps.filter(({ pool, side }) => pool === id && side === "Buy");
        const ids = pools.map(({ id }) => id).sort();
        return {
          pools: ids.map((id) => ({ id, swaps: buys(id).map(({ index }) => ({ index })) })),
        };
      });
      expect(steps.map(({ data }) => toPlain(data))).toEqual(expected);
      expect(steps[0].data.pools[0]).toBeInstanceOf(Pool);
    },
  );

  test("shows each step to synthetic fields and transforms as the query's own result", async () => {
    const [first] = model().pools;
    const whole = Pool.synthetic(
      (p) => p.volume,
      ({ volume }) => volume.round(0, 0).toNumber(),
    );
    const it = query((q) => q.pool({ id: first.id }, (p) => p.fee.$with({ whole })));
    const fee = query((q) => q.pool({ id: first.id }, (p) => p.fee));
    const unwrap = { transformResponse: (_, data) => ({ only: data.pool }) };
    const client = connect(stack.standard, {
      transforms: [new TypeTransform("Int", String), new SplitTransform(fee.document)],
    });
    const steps = await collect(history(client, it, { at: [3, 4, 5], transforms: [unwrap] }));
    expect(steps.map(({ data }) => toPlain(data))).toEqual(
      [3, 4, 5].map((block) => ({
        only: { fee: "100", whole: parseInt(model(sizes.test, block).pools[0].volume) },
      })),
    );
  });

  test("moves _meta with the steps, and leaves a root field at its own block", async () => {
    const it = query((q) =>
      q
        ._meta((m) => m.block((b) => b.number))
        .ticker({ id: "ticker-0", block: { number: 2 } }, (t) => t.blockNumber),
    );
    const steps = await collect(history(connect(stack.standard), it, { at: [5, 6, 7] }));
    expect(steps.map(({ data }) => [data._meta.block.number, data.ticker.blockNumber])).toEqual([
      [5, 2],
      [6, 2],
      [7, 2],
    ]);
  });

  test("warns once for the whole history, by the query's own keys", async () => {
    const warnings = [];
    const it = query((q) => q.swaps((s) => s.index));
    const client = connect(stack.standard, { onWarning: (warning) => warnings.push(warning) });
    await collect(history(client, it, { at: range(1, 12) }));
    expect(warnings).toMatchObject([{ code: "truncated-list", path: "swaps" }]);
  });

  test.each([
    ["its size", { status: 413, body: "" }],
    ["its time", { body: { errors: [{ message: "Query timed out" }] } }],
  ])("puts fewer blocks in a request that is refused for %s, and remembers", async (_, refusal) => {
    const isLarge = ({ body }) => body.query.split("ticker(").length > 11;
    const hook = (request) => (isLarge(request) ? refusal : undefined);
    await withProxy(stack.standard, hook, async ({ url, requests }) => {
      const steps = await collect(
        history(connect(url, { concurrency: 1 }), ticker, { ...year, to: new Date(199 * DAY) }),
      );
      expect(blocksOf(steps)).toEqual(yearsBlocks.slice(0, 200));
      // The client sends a request that timed out at once again before it divides it.
      expect(new Set(requests.filter(isLarge).map(({ text }) => text)).size).toBe(2);
      expect(requests.length).toBeLessThan(60);
    });
  });

  test("reads only a few large results ahead, and stops when the loop is left", async () => {
    const it = query((q) => q.swaps({ first: Infinity }, (s) => s.index));
    const at = range(0, 999).map((index) => 63 + (index % 2));
    let [rows, taken] = [0, 0];
    const onProgress = (progress) => (rows = progress.rows);
    for await (const { data } of history(connect(stack.standard), it, { at, onProgress })) {
      expect(data.swaps.length).toBeGreaterThan(2500);
      if (++taken === 3) break;
    }
    expect(rows).toBeGreaterThan(7500);
    expect(rows).toBeLessThan(50_000);
  });

  test.each([
    ["the call", {}, { maxRequests: 3 }],
    ["the client", { maxRequests: 3 }, {}],
  ])("holds the whole history to the maxRequests of %s", async (_, defaults, given) => {
    await withProxy(stack.standard, {}, async ({ url, requests }) => {
      const steps = [];
      const stream = history(connect(url, defaults), ticker, { ...year, ...given });
      expect((await failureOf(collect(stream, steps))).code).toBe("budget");
      expect(requests).toHaveLength(3);
      expect(steps.length).toBeGreaterThan(100);
      expect(blocksOf(steps)).toEqual(yearsBlocks.slice(0, steps.length));
    });
  });

  test("gives the steps up to the subgraph's head, and then says where that is", async () => {
    const steps = [];
    const stream = history(connect(stack.standard), ticker, { at: range(62, 67) });
    const error = await failureOf(collect(stream, steps));
    expect(blocksOf(steps)).toEqual([62, 63, 64]);
    expect([error.code, error.message]).toEqual(["not-indexed", expect.stringContaining("64")]);
  });

  test("never mixes deployments, within a call or across two", async () => {
    await withLiveChain(async (live) => {
      const head = (await live.block()).number;
      const at = range(0, 19).map((index) => head - (index % 2));
      const hook = (_, { index, forward }) => (index ? forward({ url: live.twin }) : undefined);
      const steps = [];
      await withProxy(live.url, hook, async ({ url }) => {
        const error = await failureOf(collect(history(connect(url), ticker, { at }), steps));
        expect([error.code, steps.length]).toEqual(["deployment-changed", 8]);
      });
      const { deployment } = metadataOf(steps[0].data);
      const again = (url) => collect(history(connect(url), ticker, { at, deployment }));
      expect((await failureOf(again(live.twin))).code).toBe("deployment-changed");
      expect(blocksOf(await again(live.url))).toEqual(at);
    });
  });

  test("reads a failed subgraph when the query allows it", async () => {
    await withLiveChain(async (live) => {
      const head = (await live.block()).number;
      const it = query((q) => q.tickers({ subgraphError: "allow" }, (t) => t.id));
      const options = { at: [head - 1, head], onWarning() {} };
      const steps = await collect(history(connect(live.failing), it, options));
      expect(head).toBeGreaterThan(failedBlock);
      expect(steps.map(({ data }) => data.tickers.length)).toEqual([5, 5]);
      expect(metadataOf(steps[1].data).hasIndexingErrors).toBe(true);
    });
  });

  describe("before the earliest kept block", () => {
    async function earliestOf(url) {
      const { errors } = await postRaw(url, "{ _meta(block: { number: 1 }) { deployment } }");
      return +/starting at block number (\d+)/.exec(errors[0].message)[1];
    }
    const asGateway =
      (say) =>
      async (_, { forward }) => {
        const reply = await forward();
        const [, earliest, asked] =
          /at block number (\d+).*number (\d+)/.exec(reply.body.errors?.[0].message) ?? [];
        return asked ? { body: { errors: [{ message: say(asked, earliest) }] } } : reply;
      };

    test.each([
      ["graph-node", undefined],
      [
        "a gateway that names none",
        asGateway((asked) => `bad indexers: {0xab: Unavailable(missing block: ${asked})}`),
      ],
      [
        "a gateway that names the start",
        asGateway(
          (asked, start) =>
            `bad query: requested block ${asked}, before minimum \`startBlock\` of manifest ${start}`,
        ),
      ],
    ])("names it, or leaves those steps out, from %s", (_, hook) =>
      withLiveChain((live) =>
        withProxy(live.url, { hook }, async ({ url }) => {
          const earliest = await earliestOf(live.url);
          const at = range(earliest - 12, earliest + 2);
          const error = await failureOf(collect(history(connect(url), ticker, { at })));
          expect(error.code).toBe("pruned");
          expect(error.message).toMatch(new RegExp(`has, ${earliest}\\. .*onTooEarly: "skip"\\.$`));
          const steps = await collect(history(connect(url), ticker, { at, onTooEarly: "skip" }));
          expect(blocksOf(steps)).toEqual(at.slice(12));
        }),
      ),
    );

    test("skips times before the chain too, and ends with an error after it", async () => {
      await withLiveChain(async (live) => {
        const [head, earliest] = [await live.block(), await earliestOf(live.url)];
        const last = head.timestamp * 1000;
        const blocks = rpcBlocks(stack.liveChain);
        const times = {
          blocks,
          from: new Date(last % HOUR),
          to: new Date(last + HOUR),
          every: "hour",
        };
        const run = (more, into) =>
          failureOf(collect(history(connect(live.url), ticker, { ...times, ...more }), into));
        expect(await run({})).toMatchObject({ side: "before", nearest: { block: 0 } });

        const steps = [];
        expect(await run({ onTooEarly: "skip" }, steps)).toBeInstanceOf(OutsideChainError);
        expect(blocksOf(steps)).toEqual(
          range(earliest, head.number).filter((it) => (head.number - it) % 2 === 0),
        );
      });
    });

    test("counts the refused request, and its retries, in maxRequests", async () => {
      const hook = (_, { index }) => (index ? undefined : { status: 503 });
      await withLiveChain((live) =>
        withProxy(live.url, hook, async ({ url, requests }) => {
          const options = { at: [1, (await live.block()).number], onTooEarly: "skip" };
          const run = (maxRequests) =>
            collect(history(connect(url), ticker, { ...options, maxRequests }));
          expect((await failureOf(run(2))).code).toBe("budget");
          expect(requests).toHaveLength(2);
          expect(metadataOf((await run(2))[0].data).requests).toBe(2);
        }),
      );
    });
  });
});

describe("history, before it sends anything", () => {
  const client = createClient({ url: "http://127.0.0.1/unused", fetch: expect.unreachable });

  test("throws the signal's reason while it waits for a block", async () => {
    const controller = new AbortController();
    const blocks = () => new Promise(() => controller.abort("enough"));
    const stream = history(client, ticker, { ...year, blocks, signal: controller.signal });
    expect(await failureOf(stream.next())).toBe("enough");
  });

  test.each([
    [/needs options/, undefined],
    [/needs blocks/, { ...year, blocks: "http://127.0.0.1" }],
    [/from must be a valid Date, not 1700000000/, { ...year, from: 1_700_000_000 }],
    [/to must be a valid Date/, { ...year, to: new Date("soon") }],
    [/from is after to/, { ...year, to: new Date(-1) }],
    [/every must be/, { ...year, every: "month" }],
    [/every must be/, { ...year, every: 0 }],
    [/either a list/, { ...year, at: [1] }],
    [/at gives 1.5/, { at: [1, 1.5] }],
    [/at gives 4294967301/, { at: [2 ** 32 + 5] }],
    [/blocks, for 1970.* gives undefined/, { ...year, blocks: () => undefined }],
    [/no block or resume/, { at: [1], block: 2 }],
    [/onTooEarly must be/, { at: [1], onTooEarly: true }],
    [/block of its own/, { at: [1] }, query((q) => q.pools({ block: { number: 1 } }, (p) => p.id))],
    [
      /current: "include"/,
      { at: [1] },
      query((q) => q.poolVolumes({ interval: "day", current: "include" }, (v) => v.id)),
    ],
  ])("refuses with %s", async (message, options, it = ticker) => {
    await expect(collect(history(client, it, options))).rejects.toThrow(message);
  });
});
