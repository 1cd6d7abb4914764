import { InfiniteQueryObserver, QueryClient, QueryObserver } from "@tanstack/query-core";
import { expect, test } from "vitest";
import { createClient, metadataOf, toPlain } from "typed-subgraph";
import { infiniteQueryOptions, queryOptions } from "typed-subgraph/tanstack";
import { query, Swap } from "../../generated/dex.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";

const latest = query((q) =>
  q.swaps({ first: 30, orderBy: "index", orderDirection: "desc" }, (s) =>
    s.index.amount.amount0.pool((p) => p.fee),
  ),
);

describeWithServer("a refetch", () => {
  test("that changed nothing keeps the result, and gives it the new block", () =>
    withLiveChain(async (live) => {
      const oldest = query((q) => q.swaps({ first: 5, orderBy: "index" }, (s) => s.amount0));
      const observer = new QueryObserver(
        new QueryClient(),
        queryOptions(createClient({ url: live.url }), oldest),
      );
      const { data } = await observer.refetch();
      const { number } = await live.mine();
      expect((await observer.refetch()).data).toBe(data);
      expect(metadataOf(data).block.number).toBe(number);
    }));

  test("that changed one row keeps the others, and that row's other parts", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      const options = queryOptions(createClient({ url: proxy.url }), latest);
      const observer = new QueryObserver(new QueryClient(), options);
      const { data: before } = await observer.refetch();
      const text = JSON.stringify(before);
      proxy.hook = async (_, { forward }) => {
        const reply = await forward();
        Object.values(reply.body.data).find(Array.isArray)[3].amount = "7";
        return reply;
      };
      const { data } = await observer.refetch();
      expect(data.swaps.filter((row, index) => row !== before.swaps[index])).toEqual([
        { ...before.swaps[3], amount: 7n },
      ]);
      expect(data.swaps[3]).toBeInstanceOf(Swap);
      expect(data.swaps[3].pool).toBe(before.swaps[3].pool);
      expect(data.swaps[3].amount0).toBe(before.swaps[3].amount0);
      expect([JSON.stringify(before), metadataOf(data).requests]).toEqual([text, 1]);
    }));

  test("keeps the rows that new ones pushed down, also onto the next page", () =>
    withLiveChain(async (live) => {
      const options = infiniteQueryOptions(createClient({ url: live.url }), latest, {
        pageSize: 15,
      });
      const observer = new InfiniteQueryObserver(new QueryClient(), options);
      const rowsOf = ({ data }) => data.pages.flatMap((page) => page.data.swaps);
      await observer.refetch();
      const before = rowsOf(await observer.fetchNextPage());
      const { number } = await live.mine();
      const result = await observer.refetch();
      const kept = rowsOf(result).filter((row) => row.index <= before[0].index);
      expect(toPlain(rowsOf(result))).toEqual((await post(live.url, String(latest))).swaps);
      expect(kept.length).toBeGreaterThan(15);
      expect(kept.length).toBeLessThan(30);
      expect(kept.filter((row, index) => row !== before[index])).toEqual([]);
      expect(result.data.pages.map(({ data }) => metadataOf(data).block.number)).toEqual([
        number,
        number,
      ]);
    }));

  test("leaves the metadata of an equal result under another key alone", async () => {
    const first = query((q) => q.swaps({ first: 1, orderBy: "index" }, (s) => s.id));
    const client = createClient({ url: stack.standard });
    const at = (block) => queryOptions(client, first, { block });
    const observer = new QueryObserver(new QueryClient(), at(63));
    const { data: one } = await observer.refetch();
    observer.setOptions(at(64));
    const { data: other } = await observer.refetch();
    expect([one, other].map((it) => metadataOf(it).block.number)).toEqual([63, 64]);
  });

  test("that fails has no checkpoint after the pages that it drops", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      const client = createClient({ url: proxy.url, retries: 0 });
      const observer = new InfiniteQueryObserver(
        new QueryClient(),
        infiniteQueryOptions(client, latest, { pageSize: 10 }),
      );
      await observer.refetch();
      await observer.fetchNextPage();
      proxy.clear();
      proxy.hook = (_, { index }) => (index ? { status: 503 } : undefined);
      const { error } = await observer.refetch();
      expect([error.code, error.checkpoint]).toEqual(["unavailable", undefined]);

      proxy.hook = undefined;
      const { data } = await observer.fetchNextPage();
      const rows = data.pages.flatMap((page) => page.data.swaps);
      expect(toPlain(rows)).toEqual((await post(stack.standard, String(latest))).swaps);
    }));
});
