// Queries whose pages a plain cursor gets wrong.
import { expect, test } from "vitest";
import {
  count,
  createClient,
  legacyStrategy,
  parallelStrategy,
  shallowStrategy,
  toPlain,
} from "typed-subgraph";
import { paths, query } from "../../generated/dex.js";
import { describeWithServer, post, stack } from "../support/stack.js";
import { gather } from "./join-pages.js";
import { answer } from "./oracle.js";
import { build } from "./random-queries.js";

const leaves = (...names) => names.map((name) => ({ name }));

/** Expects a description's rows, by `execute` and by `rows`, and gives them. */
async function expectExact(root, options) {
  const [built] = build({ roots: [root] });
  const { [root.name]: expected } = await answer({ roots: [root] });
  const client = createClient({ url: stack.capped, ...options });
  expect(toPlain((await client.execute(built))[root.name])).toEqual(expected);
  expect(toPlain(await gather(client.rows(built)))).toEqual(expected);
  return expected;
}

const inBothDirections = (...orders) =>
  orders.flatMap((orderBy) => ["asc", "desc"].map((it) => ({ orderBy, orderDirection: it })));

describeWithServer("a reference that dangles", () => {
  const where = { index_lt: 500 };

  test.each(inBothDirections("referrer__label", "referrer__id"))(
    "sorts as null, and its row is not lost: $orderBy $orderDirection",
    async (order) => {
      const { dangling, live } = await post(
        stack.unlimited,
        `{ dangling: swaps(first: 999, where: { index_lt: 500, referrer_not: null }) { id }
           live: swaps(first: 999, where: { index_lt: 500, referrer_: {} }) { id } }`,
      );
      expect(dangling.length).toBeGreaterThan(live.length);
      const args = { first: Infinity, where, ...order };
      expect(await expectExact({ name: "swaps", args, selections: leaves("index") })).toHaveLength(
        500,
      );
    },
  );

  test.each(inBothDirections("maker__rank", "maker__id"))(
    "does not fail an order by it, though it is required: $orderBy $orderDirection",
    async (order) => {
      const args = { first: Infinity, skip: 110, ...order };
      expect(await expectExact({ name: "offers", args, selections: leaves("index") })).toHaveLength(
        150,
      );
    },
  );
});

describeWithServer("the open bucket of an aggregation", () => {
  const buckets = (current) => `poolVolumes(interval: hour, current: ${current}, first: 9999)`;

  test.each([
    [{ orderBy: "timestamp", skip: 300 }, 50],
    [{ orderBy: "id", orderDirection: "desc" }, 30],
    [{ orderBy: "total", orderDirection: "desc", skip: 5 }, 30],
    [{}, 7],
  ])("keeps its rows and sums when a page ends in it: %j", async (order, pageSize) => {
    const args = { interval: "hour", current: "include", first: Infinity, ...order };
    const selections = leaves("id", "total", "count", "timestamp");
    await expectExact({ name: "poolVolumes", args, selections }, { pageSize });
  });

  test("is counted", async () => {
    const { all, closed } = await post(
      stack.unlimited,
      `{ all: ${buckets("include")} { id } closed: ${buckets("exclude")} { id } }`,
    );
    expect(all.length - closed.length).toBeGreaterThan(30);
    const list = paths.Query.poolVolumes({ interval: "hour", current: "include" });
    expect(await count(createClient({ url: stack.capped, pageSize: 20 }), list)).toBe(all.length);
  });
});

describeWithServer("one key under fragments on two types", () => {
  test.each([parallelStrategy, legacyStrategy, shallowStrategy])(
    "has each fragment's own rows and fields: $name",
    async (pagination) => {
      const { events } = toPlain(
        await createClient({ url: stack.capped, pagination }).execute(
          query((q) =>
            q.events({ first: 12 }, (e) =>
              e
                .$on("Mint", (m) =>
                  m.pool((p) => p.id.swaps({ first: 130, where: { side: "Buy" } }, (s) => s.index)),
                )
                .$on("Burn", (b) =>
                  b.pool((p) => p.id.swaps({ first: 130, where: { side: "Sell" } }, (s) => s.tick)),
                ),
            ),
          ),
        ),
      );
      const { pools } = await post(
        stack.unlimited,
        `{ pools { id Mint: swaps(first: 130, where: { side: Buy }) { index }
                      Burn: swaps(first: 130, where: { side: Sell }) { tick } } }`,
      );
      const long = events.filter(({ pool }) => pool.swaps.length > 100);
      expect(new Set(long.map((it) => `${it.__typename} ${it.pool.id}`)).size).toBeGreaterThan(
        new Set(long.map((it) => it.pool.id)).size,
      );
      for (const { __typename, pool } of events) {
        expect(pool.swaps).toEqual(pools.find(({ id }) => id === pool.id)[__typename]);
      }
    },
  );
});

describeWithServer("an order by a field whose name reads as a filter", () => {
  test.each(inBothDirections("amount_in", "price_not", "locked_in"))(
    "$orderBy $orderDirection",
    async (order) => {
      const args = { first: Infinity, ...order };
      expect(await expectExact({ name: "offers", args, selections: leaves("index") })).toHaveLength(
        260,
      );
    },
  );
});
