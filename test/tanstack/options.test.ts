import {
  dehydrate,
  hashKey,
  hydrate,
  InfiniteQueryObserver,
  QueryClient,
} from "@tanstack/query-core";
import { describe, expect, test, vi } from "vitest";
import { Big, createClient, metadataOf, toPlain } from "typed-subgraph";
import { infiniteQueryOptions, queryOptions } from "typed-subgraph/tanstack";
import { query, Swap } from "../../generated/dex.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";

const larger = (amount_gt) =>
  query((q) => q.swaps({ first: 250, where: { amount_gt } }, (s) => s.id.amount));
const filtered = query((q, { first, where }) => q.swaps({ first, where }, (s) => s.id));

describe("a key", () => {
  const url = "http://127.0.0.1/api/0123456789abcdef0123456789abcdef/subgraphs/id/a";
  const client = createClient({ url });
  const hash = (it, options, on = client) => hashKey(queryOptions(on, it, options).queryKey);

  test("is the same for an equal query with equal values", () => {
    expect(hash(larger(10n ** 30n))).toBe(hash(larger(10n ** 30n)));
    const where = { amount_gt: 5n, amount0_lt: new Big("0.1") };
    const reversed = { amount0_lt: new Big("0.10"), amount_gt: 5n, memo: undefined };
    expect(hash(filtered, { variables: { where }, onProgress() {} })).toBe(
      hash(filtered, { variables: { where: reversed } }),
    );
  });

  test("differs wherever the data can", () => {
    const double = Swap.synthetic(
      (s) => s.amount,
      (s) => s.amount * 2n,
    );
    const hashes = [
      hash(larger(10n ** 30n)),
      hash(larger(10n ** 30n + 1n)),
      hash(query((q) => q.swaps((s) => s.amount))),
      hash(query((q) => q.swaps((s) => s.amount.$with({ double })))),
      hash(filtered),
      hash(filtered, {}, createClient({ url: `${url}b` })),
      hash(filtered, { variables: { first: Infinity } }),
      hash(filtered, { variables: { first: null } }),
      hash(filtered, { block: 5n }),
      hash(filtered, { atLeast: 5n }),
      hash(filtered, { behind: 5 }),
      hashKey(infiniteQueryOptions(client, filtered).queryKey),
      hashKey(infiniteQueryOptions(client, filtered, { pageSize: 5 }).queryKey),
    ];
    expect(new Set(hashes).size).toBe(hashes.length);
  });

  test("is shared by clients with one scope, and holds no credential", () => {
    const scope = "mainnet";
    expect(hash(filtered, { scope })).toBe(hash(filtered, { scope }, createClient({ url })));
    expect(hash(filtered)).not.toContain("0123456789abcdef");
  });
});

describeWithServer("TanStack Query", () => {
  test("fetches a whole result once, with its metadata", () =>
    withProxy(stack.capped, {}, async (proxy) => {
      const client = createClient({ url: proxy.url });
      const cache = new QueryClient({ defaultOptions: { queries: { staleTime: Infinity } } });
      const result = await cache.fetchQuery(queryOptions(client, larger(5n)));
      expect(toPlain(result)).toEqual(await post(stack.unlimited, String(larger(5n))));
      expect(await cache.fetchQuery(queryOptions(client, larger(5n)))).toBe(result);
      expect(metadataOf(result).requests).toBe(proxy.requests.length);
    }));

  test("pages by checkpoints, a request each, and goes on from a stored cache", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      const options = () =>
        infiniteQueryOptions(createClient({ url: proxy.url }), larger(5n), {
          pageSize: 100,
          scope: "dex",
        });
      const [server, browser] = [new QueryClient(), new QueryClient()];
      await server.prefetchInfiniteQuery(options());
      hydrate(browser, JSON.parse(JSON.stringify(dehydrate(server))));

      const observer = new InfiniteQueryObserver(browser, options());
      while (observer.getCurrentResult().hasNextPage) await observer.fetchNextPage();
      const { pages, pageParams } = observer.getCurrentResult().data;
      expect(pages.map(({ data }) => data.swaps.length)).toEqual([100, 100, 50]);
      expect(pageParams).toEqual([null, pages[0].next, pages[1].next]);
      const { swaps } = await post(stack.unlimited, String(larger(5n)));
      expect(toPlain(pages.flatMap(({ data }) => data.swaps))).toEqual(swaps);
      expect(proxy.requests).toHaveLength(3);
    }));

  test.each([
    ["prefetchQuery", queryOptions],
    ["prefetchInfiniteQuery", infiniteQueryOptions],
  ])("cancels the request of %s", (method, options) =>
    withProxy(
      stack.standard,
      () => ({ fault: "hang" }),
      async (proxy) => {
        const cache = new QueryClient();
        void cache[method](options(createClient({ url: proxy.url }), larger(5n)));
        await vi.waitFor(() => expect(proxy.inFlight).toBe(1), 10_000);
        await cache.cancelQueries({ queryKey: ["typed-subgraph"] });
        await vi.waitFor(() => expect(proxy.requests[0].aborted).toBe(true), 10_000);
      },
    ),
  );
});
