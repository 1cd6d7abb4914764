import { deepStrictEqual } from "node:assert";
import { readFileSync } from "node:fs";
import {
  dehydrate,
  hydrate,
  InfiniteQueryObserver,
  QueryClient,
  QueryObserver,
} from "@tanstack/query-core";
import { describe, expect, test, vi } from "vitest";
import {
  Big,
  createClient,
  metadataOf,
  NoValueForField,
  tokenUnits,
  toPlain,
  TypeTransform,
} from "typed-subgraph";
import {
  deserializeData,
  infiniteQueryOptions,
  queryOptions,
  serializeData,
} from "typed-subgraph/tanstack";
import { paths, query, Swap } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { describeWithServer, post, stack } from "../support/stack.js";

const viaJson = (value) => JSON.parse(JSON.stringify(value));
const both = { dehydrate: { serializeData }, hydrate: { deserializeData } };
const cacheWith = (options) =>
  new QueryClient({ defaultOptions: { queries: { staleTime: Infinity }, ...options } });
const client = () => createClient({ url: stack.standard });

const units = tokenUnits(paths.Swap.amount, paths.Swap.pool.token0.decimals);
const swaps = query((q) =>
  q.swaps({ first: 25 }, (s) => s.$scalars.$with({ units }).pool((p) => p.volume)),
);
const whole = () => queryOptions(client(), swaps, { scope: "dex" });
const paged = () => infiniteQueryOptions(client(), swaps, { scope: "dex", pageSize: 10 });

/** Fills one cache, and restores another from its JSON. */
async function transfer(options, settings) {
  const [server, browser] = [cacheWith(settings), cacheWith(settings)];
  const sent =
    await server[options.getNextPageParam ? "fetchInfiniteQuery" : "fetchQuery"](options);
  const json = viaJson(dehydrate(server));
  hydrate(browser, json);
  return { sent, json, browser };
}

/** The library as a page that has just loaded has it, with no query known yet. */
async function reload() {
  vi.resetModules();
  return {
    ...(await import("typed-subgraph")),
    ...(await import("typed-subgraph/tanstack")),
    ...(await import("../results/custom-scalars.js")),
    dex: await import("../../generated/dex.js"),
  };
}

describeWithServer("serializeData and deserializeData", () => {
  test("restore entities, values and metadata, and keep the server's URL to the server", async () => {
    const { sent, json, browser } = await transfer(whole(), both);
    const data = browser.getQueryData(whole().queryKey);
    deepStrictEqual(data, sent);
    expect(data.swaps[0]).toBeInstanceOf(Swap);
    expect(() => data.swaps[0].referrer).toThrow(NoValueForField);
    const { block, deployment } = metadataOf(sent);
    expect(metadataOf(data)).toEqual({ block, deployment, requests: 1 });
    expect(JSON.stringify(json)).not.toContain("127.0.0.1");
  });

  test("restore an infinite query, which goes on", async () => {
    const { sent, browser } = await transfer(paged(), both);
    const observer = new InfiniteQueryObserver(browser, paged());
    deepStrictEqual(observer.getCurrentResult().data.pages[0].data, sent.pages[0].data);
    while (observer.getCurrentResult().hasNextPage) await observer.fetchNextPage();
    const { pages } = observer.getCurrentResult().data;
    deepStrictEqual(
      pages.flatMap(({ data }) => data.swaps),
      (await client().execute(swaps)).swaps,
    );
    expect(metadataOf(pages[0].data).checkpoint).toEqual(pages[0].next);
  });

  test("restore a cache before its queries have loaded, with codecs and synthetic instances", async () => {
    const wire = model().swaps[7];
    const open = (page) => {
      const { query, Swap } = page.withScalars({
        Bytes: page.codecs.address,
        Timestamp: page.codecs.date,
      });
      const links = Swap.synthetic(
        (s) => s.index,
        (s) => [new URL(`https://example.invalid/${s.index}`)],
      );
      const one = query((q) =>
        q.swap({ id: wire.id }, (s) => s.sender.executedAt.amount.$with({ links })),
      );
      return { Swap, options: page.queryOptions(page.createClient({ url: stack.standard }), one) };
    };
    const first = await reload();
    const stored = viaJson(first.serializeData(await open(first).options.queryFn({})));

    const second = await reload();
    const data = second.deserializeData(stored);
    expect(data.swap.amount).toBe(BigInt(wire.amount));
    expect(() => data.swap.sender).toThrow("Call queryOptions");
    expect(second.serializeData(data)).toEqual(stored);

    const { Swap } = open(second);
    expect(data.swap).toBeInstanceOf(Swap);
    expect([data.swap.sender.short(), +data.swap.executedAt, data.swap.links[0].pathname]).toEqual([
      wire.sender.slice(0, 6),
      Number(BigInt(wire.executedAt) / 1000n),
      `/${wire.index}`,
    ]);
    expect(second.serializeData(data)).toEqual(stored);
  });

  test("refuse an instance that nothing could make again", async () => {
    const transforms = [new TypeTransform("BigInt", () => new URL("https://example.invalid"))];
    const result = await client().execute(swaps, { transforms });
    expect(() => serializeData(result)).toThrow(/Swap\.\w+ holds a value that cannot be stored/);
  });
});

describe("serialized data", () => {
  const sample = JSON.parse(
    readFileSync(new URL("fixtures/cache-1.json", import.meta.url), "utf8"),
  );

  test("of format 1 opens, also under a schema that was generated anew", async () => {
    const page = await reload();
    const data = page.deserializeData(sample);
    const it = page.dex.query((q) => q.swaps((s) => s.amount.amount0.memo));
    page.queryOptions(page.createClient({ url: "http://127.0.0.1/" }), it).select(data);
    expect(data.swaps[0]).toBeInstanceOf(page.dex.Swap);
    expect(data).toEqual({
      swaps: [{ amount: 10n ** 30n, amount0: new page.Big("0.1"), memo: null }],
    });
    expect(page.metadataOf(data).block.number).toBe(64);
  });

  test("of a later format, or damaged, is refused", () => {
    expect(() => deserializeData({ ...sample, "typed-subgraph": 2 })).toThrow("Upgrade");
    for (const data of [["bigint", "x"], ["entity", 9, {}], ["list"], ["other"]])
      expect(() => deserializeData({ ...sample, data })).toThrow("Clear it");
    expect(() => deserializeData({ ...sample, layouts: [null] })).toThrow("Clear it");
  });

  test("holds any value beside ours, and other data is left alone", () => {
    const others = [["bigint", "1"], undefined, NaN, new Date(5), new Map([[1n, new Set(["a"])]])];
    const data = { rows: [{ amount: 2n, price: new Big("0.1") }], others };
    expect(deserializeData(viaJson(serializeData(data)))).toStrictEqual(data);
    for (const it of [{ name: "a", at: new Date() }, ["bigint", "1"], null, "text"]) {
      expect(serializeData(it)).toBe(it);
      expect(deserializeData(it)).toBe(it);
    }
  });
});

describeWithServer("a hook gets exact values", () => {
  test.each([
    ["neither function", {}],
    ["only serializeData", { dehydrate: { serializeData } }],
  ])("from a cache with %s", async (_, settings) => {
    const { sent, browser } = await transfer(whole(), settings);
    const read = () => new QueryObserver(browser, whole()).getCurrentResult().data;
    deepStrictEqual(read(), sent);
    expect(read()).toBe(read());
  });

  test("from stored and fetched pages side by side", async () => {
    const { browser } = await transfer(paged(), {});
    const { data } = await new InfiniteQueryObserver(browser, paged()).fetchNextPage();
    const rows = data.pages.flatMap((page) => page.data.swaps);
    const wire = await post(stack.standard, "{ swaps(first: 20) { amount } }");
    expect(rows.map((it) => it.amount)).toEqual(wire.swaps.map((it) => BigInt(it.amount)));
  });

  test("from plain initial data, and from an optimistic update", async () => {
    const result = await client().execute(swaps);
    const cache = cacheWith({});
    const observer = new QueryObserver(cache, { ...whole(), initialData: toPlain(result) });
    deepStrictEqual(observer.getCurrentResult().data, result);
    cache.setQueryData(whole().queryKey, { swaps: [{ amount: 1n, pending: true }] });
    observer.updateResult();
    expect(observer.getCurrentResult().data).toEqual({ swaps: [{ amount: 1n, pending: true }] });
  });
});
