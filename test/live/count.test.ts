import { expect, test, vi } from "vitest";
import { count, createClient } from "typed-subgraph";
import { paths, query } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";

const { swaps, transfers } = model();

describeWithServer("count", () => {
  test.each(["unlimited", "standard", "capped"])(
    "is exact around every boundary of the %s server",
    async (name) => {
      const client = createClient({ url: stack[name] });
      for (const index_lt of [
        0, 1, 49, 50, 51, 99, 100, 101, 150, 151, 152, 252, 1000, 2599, 9999,
      ]) {
        const found = await count(client, paths.Query.swaps({ where: { index_lt } }));
        expect(found, `below ${index_lt}`).toBe(Math.min(index_lt, swaps.length));
      }
    },
  );

  test("takes a query with variables and any filter, whatever its first and order", async () => {
    const it = query((q, { memo }) =>
      q.swaps(
        { first: 5, orderBy: "tick", where: { or: [{ memo }, { side: "Buy" }] } },
        (s) => s.amount,
      ),
    );
    expect(
      await count(createClient({ url: stack.capped }), it, { variables: { memo: null } }),
    ).toBe(swaps.filter(({ memo, side }) => memo === null || side === "Buy").length);
  });

  test("counts text ids, interfaces, aggregations, searches and an earlier block", async () => {
    const client = createClient({ url: stack.capped });
    const { Query } = paths;
    const lists = await post(
      stack.unlimited,
      `{
      events(first: 9999) { id } poolVolumes(interval: hour, first: 9999) { id }
      tokenSearch(text: "governance", first: 9999) { id }
    }`,
    );
    expect([
      await count(client, Query.events),
      await count(client, Query.poolVolumes({ interval: "hour" })),
      await count(client, Query.tokenSearch({ text: "governance" })),
      await count(client, Query.transfers),
      await count(client, Query.swaps, { block: 10 }),
    ]).toEqual([
      ...Object.values(lists).map((it) => it.length),
      transfers.length,
      model(undefined, 10).swaps.length,
    ]);
  });

  test("refuses a search that goes past the cap on skip, and a nested list", async () => {
    const client = createClient({ url: stack.capped });
    await expect(count(client, paths.Query.tokenSearch({ text: "token" }))).rejects.toThrow(
      /caps skip at 100/,
    );
    await expect(count(client, paths.Query.pools.swaps)).rejects.toThrow(
      /filter its rows by their parent/,
    );
  });

  test("warns of a checksummed address only when it finds nothing", async () => {
    const pool = swaps[0].pool;
    const checksummed = pool.replace(/[a-f]/, (it) => it.toUpperCase());
    const onWarning = vi.fn();
    const client = createClient({ url: stack.standard, onWarning });
    const where = { pool_in: [pool, checksummed] };
    expect(await count(client, paths.Query.swaps({ where }))).toBe(
      swaps.filter((it) => it.pool === pool).length,
    );
    expect(onWarning).not.toHaveBeenCalled();
    expect(await count(client, paths.Query.swaps({ where: { pool: checksummed } }))).toBe(0);
    expect(onWarning.mock.calls.map(([{ code }]) => code)).toEqual(["checksummed-address"]);
  });

  test("downloads a small share of the ids", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      await count(createClient({ url: proxy.url }), paths.Query.swaps);
      const bytes = proxy.requests.reduce((sum, it) => sum + it.responseBytes, 0);
      expect(bytes).toBeLessThan((swaps.length * swaps[0].id.length) / 10);
    }));

  test("stays at one block while the chain grows", () =>
    withLiveChain(async (live) => {
      await live.mine();
      let before = 0;
      for (let added = 1000; added === 1000; before += added)
        added = (await post(live.url, `{ swaps(first: 1000, skip: ${before}) { id } }`)).swaps
          .length;
      const grow = async (_, { index }) => void (index === 1 && (await live.mine(2)));
      await withProxy(live.url, grow, async ({ url }) => {
        expect(await count(createClient({ url }), paths.Query.swaps)).toBe(before);
      });
    }));
});
