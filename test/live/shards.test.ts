import { expect, test } from "vitest";
import {
  createClient,
  legacyStrategy,
  metadataOf,
  parallelStrategy,
  shallowStrategy,
  shards,
  skipStrategy,
  SplitTransform,
  toPlain,
} from "typed-subgraph";
import { query } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { gather, joinPages } from "../pagination/join-pages.js";
import { answer } from "../pagination/oracle.js";
import { build, randomQuery } from "../pagination/random-queries.js";
import { withProxy } from "../support/proxy.js";
import { randomSource } from "../support/random.js";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";

const SEED = Number(process.env.SEED ?? 13);
const CASES = Number(process.env.CASES ?? 36);

const { swaps } = model();
const byIndex = (args) => query((q) => q.swaps({ orderBy: "index", ...args }, (s) => s.index));
const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);
const stored = (value) => JSON.parse(JSON.stringify(value));
const list = (name, args, ...selections) => ({
  name,
  args: { first: Infinity, ...args },
  selections: selections.map((it) => (it.name ? it : { name: it })),
});

/** The rows of each shard, read by a client that knows nothing but the shard's JSON. */
function read(url, built, parts, options = {}) {
  return Promise.all(
    stored(parts).map(async (resume) =>
      toPlain(await gather(createClient({ url }).rows(built, { ...options, resume }))),
    ),
  );
}

async function indexesOf(built, count, options) {
  const parts = await shards(createClient({ url: stack.standard }), built, { count });
  const rows = await read(stack.standard, built, parts, options);
  return rows.map((part) => part.map(({ index }) => index));
}

/** Checks that the shards are equal, small and exact. */
async function check(spec, count, maker, reader) {
  const [built, options] = build(spec);
  const label = `${count} shards of ${String(built).slice(0, 500)}`;
  const parts = await shards(createClient({ url: maker }), built, { ...options, count });
  const rows = await read(reader, built, parts, { variables: options.variables });
  const sizes = rows.map((it) => it.length);
  expect({ [spec.roots[0].name]: rows.flat() }, label).toEqual(await answer(spec));
  expect(sizes, label).toHaveLength(count);
  expect(Math.max(...sizes) - Math.min(...sizes), label).toBeLessThanOrEqual(1);
  expect(Math.max(...parts.map((it) => JSON.stringify(it).length)), label).toBeLessThan(600);
}

describeWithServer("shards join into what a server with no caps answers", () => {
  test("for random queries, made on one server and read on another", async () => {
    const random = randomSource(SEED);
    const urls = [stack.capped, stack.standard, stack.strict];
    for (let index = 0; index < CASES; index++) {
      const spec = randomQuery(random, index);
      const roots = spec.roots.slice(0, 1);
      if (roots[0].name === "pool") continue;
      await check({ ...spec, roots }, random.int(2, 5), random.pick(urls), random.pick(urls));
    }
  });

  const some = { index_gte: 100, index_lt: 420 };
  const absent = range(0, 33_000).map((it) => `0x${it.toString(16).padStart(6, "0")}`);
  const id_in = [...absent, ...swaps.slice(0, 300).map(({ id }) => id)];
  const orders = ["timestamp", "memo", "exactInput", "pool__fee", "referrer__rank", "referrer__id"];
  test.each([
    ...orders.flatMap((orderBy) =>
      ["asc", "desc"].map((orderDirection) => [
        `by ${orderBy} ${orderDirection}`,
        list("swaps", { orderBy, orderDirection, skip: 7, where: some }, "index"),
      ]),
    ),
    ["by a required child that dangles", list("offers", { orderBy: "maker__rank" }, "index")],
    ["by a key that reads as a filter", list("offers", { orderBy: "amount_in" }, "index")],
    ["for an aggregation", list("poolVolumes", { interval: "hour" }, "total")],
    ["by an aggregated field", list("poolVolumes", { interval: "hour", orderBy: "count" }, "id")],
    ["with an open bucket", list("poolVolumes", { interval: "hour", current: "include" }, "total")],
  ])("%s, under small caps", (_, root) => check({ roots: [root] }, 3, stack.capped, stack.capped));

  test("for a filter too long for one statement", async () => {
    const built = query((q) =>
      q.swaps({ first: 280, skip: 5, orderBy: "index", where: { id_in } }, (s) => s.index),
    );
    expect(await indexesOf(built, 2)).toEqual([range(5, 145), range(145, 285)]);
  });

  test("page by page, where each page is read by resuming the one before", async () => {
    const nested = list("swaps", { orderBy: "tick", where: { index_lt: 300 } }, "index");
    const specs = [
      list("pools", { first: 12, skip: 1, orderBy: "fee" }, "id", nested),
      list("swaps", { orderBy: "referrer__rank", skip: 3, first: 200, where: some }, "index"),
      list("poolVolumes", { interval: "hour", orderBy: "total", first: 150 }, "id"),
    ].map((root) => ({ roots: [root] }));
    const strategies = [parallelStrategy, legacyStrategy, shallowStrategy];
    const client = createClient({ url: stack.standard, pageSize: 20 });
    for (const spec of specs) {
      const [built] = build(spec);
      const pages = [];
      for (let resume of await shards(client, built, { count: 3 })) {
        for (let last; !last;) {
          const pagination = strategies[pages.length % 3];
          pages.push(...(await gather(client.pages(built, { resume, pagination }), 1)));
          ({ checkpoint: resume, last } = stored(metadataOf(pages.at(-1))));
        }
      }
      expect(pages.length).toBeGreaterThan(3);
      expect(joinPages(pages)).toEqual(await answer(spec));
    }
  });

  test("under a transform that splits the query", async () => {
    const built = query((q) => q.swaps({ first: 90, orderBy: "index" }, (s) => s.index.tick));
    const transforms = [new SplitTransform(byIndex({ first: 90 }).document)];
    const client = createClient({ url: stack.capped });
    const parts = await shards(client, built, { count: 4, transforms });
    expect((await read(stack.capped, built, parts, { transforms })).flat()).toEqual(
      swaps.slice(0, 90).map(({ index, tick }) => ({ index, tick })),
    );
  });
});

describeWithServer("shards", () => {
  test("are empty where the rows run out", async () => {
    expect(await indexesOf(byIndex({ first: 2 }), 4)).toEqual([[0], [], [1], []]);
    expect(await indexesOf(byIndex({ where: { index_lt: 0 } }), 2)).toEqual([[], []]);
    expect(await indexesOf(byIndex({ first: 9, skip: 9999 }), 2)).toEqual([[], []]);
    expect(await indexesOf(byIndex({ first: 9, skip: swaps.length - 1 }), 1)).toEqual([
      [swaps.length - 1],
    ]);
  });

  test("of a list with no first hold the default's rows, and the last one warns", async () => {
    const warnings = [];
    const onWarning = ({ code }) => warnings.push(code);
    expect(await indexesOf(byIndex(), 2, { onWarning })).toEqual([range(0, 50), range(50, 100)]);
    expect(warnings).toEqual(["truncated-list"]);
  });

  test("divide one block in the same way, whatever the caps of the server", async () => {
    const built = byIndex({ first: Infinity });
    const total = model(undefined, 10).swaps.length;
    const made = await Promise.all(
      [stack.capped, stack.standard, stack.unlimited].map((url) =>
        shards(createClient({ url }), built, { count: 3, block: 10 }),
      ),
    );
    const mixed = made.map((parts, index) => parts[index]);
    const rows = (await read(stack.standard, built, mixed)).flat();
    expect(rows.map(({ index }) => index)).toEqual(range(0, total));
  });

  test("keep a root field's own block", async () => {
    const parts = await indexesOf(byIndex({ first: Infinity, block: { number: 3 } }), 2);
    expect(parts.flat()).toEqual(range(0, model(undefined, 3).swaps.length));
  });

  test.each([
    ["id", 6],
    ["pool__fee", 12],
  ])("by %s start near their rows, not at the list's start", (orderBy, most) =>
    withProxy(stack.capped, {}, async (proxy) => {
      const built = byIndex({ first: 1000, orderBy, where: { index_lt: 1000 } });
      const parts = await shards(createClient({ url: stack.capped }), built, { count: 50 });
      expect((await read(proxy.url, built, parts.slice(-1))).flat()).toHaveLength(20);
      expect(proxy.requests.length).toBeLessThanOrEqual(most);
    }),
  );

  test("stay at their block while the chain grows, and fail once it is pruned", () =>
    withLiveChain(async (live) => {
      await live.mine();
      const client = createClient({ url: live.url });
      const built = query((q) => q.vaults({ first: Infinity }, (v) => v.id.debt));
      const { vaults } = await post(live.url, "{ vaults(first: 1000) { id debt } }");
      const parts = await shards(client, built, { count: 3 });
      await live.mine(2);
      expect((await read(live.url, built, parts)).flat()).toEqual(vaults);

      const message = "only has data starting at block number 9999 and data for block number 5";
      const body = { errors: [{ message: `${message} is therefore not available` }] };
      await withProxy(
        live.url,
        () => ({ body }),
        async ({ url }) => {
          await expect(read(url, built, [parts[1]])).rejects.toMatchObject({ code: "pruned" });
          await expect(read(url, built, [parts[1]], { onPruned: "advance" })).rejects.toThrow(
            /Make new shards/,
          );
        },
      );
    }));

  test("are refused by another query, and by a strategy that cannot page", async () => {
    const built = byIndex({ first: 10 });
    const parts = await shards(createClient({ url: stack.standard }), built, { count: 1 });
    await expect(read(stack.standard, byIndex({ first: 11 }), parts)).rejects.toThrow(
      /another query/,
    );
    await expect(read(stack.standard, built, parts, { pagination: skipStrategy })).rejects.toThrow(
      /Leave skipStrategy out/,
    );
  });

  test("refuse a bad count, a resume, and whatever is not one root list", async () => {
    const client = createClient({ url: stack.capped });
    for (const count of [0, -1, 1.5, NaN, Infinity, 1e9, "3", 3n, null, undefined]) {
      await expect(shards(client, byIndex(), { count })).rejects.toThrow(/count must be a whole/);
    }
    await expect(shards(client, byIndex())).rejects.toThrow(/count must be a whole/);
    const [resume] = await shards(client, byIndex(), { count: 2 });
    await expect(shards(client, byIndex(), { count: 2, resume })).rejects.toThrow(/no resume/);
    for (const built of [
      query((q) => q.swaps((s) => s.id).pools((p) => p.id)),
      query((q) => q.pool({ id: "a" }, (p) => p.swaps((s) => s.id))),
    ]) {
      await expect(shards(client, built, { count: 2 })).rejects.toThrow(/exactly one root list/);
    }
    const search = query((q) => q.tokenSearch({ text: "token", first: Infinity }, (t) => t.id));
    await expect(shards(client, search, { count: 2 })).rejects.toThrow(/caps skip at 100/);
  });
});
