import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import {
  constant,
  createClient,
  dateOf,
  lookup,
  metadataOf,
  SyntheticTransform,
  toPlain,
} from "typed-subgraph";
import { queryOf, table, tableRows, tables, values } from "typed-subgraph/tables";
import { parse } from "typed-subgraph/parse";
import { paths, query, schema } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { gather } from "../pagination/join-pages.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";

const { Query } = paths;
const wire = model();
const connect = (options) => createClient({ url: stack.capped, ...options });
const oracle = (text) => post(stack.unlimited, text);
const orNull = (list) => (list.length ? list : [null]);
const all = { first: Infinity };

describe("paths", () => {
  const text = (columns) => String(queryOf(columns)).replace(/\s+/g, " ");

  test("merge into one query, with an alias for each further set of arguments", () => {
    const pools = Query.pools({ first: 2, orderBy: paths.Pool.token0.symbol });
    const [buys, sells] = ["Buy", "Sell"].map((side) => pools.swaps({ where: { side } }));
    expect(text([pools.id, buys.id, sells.id, buys.$get(paths.Swap.referrer).rank])).toBe(
      "query { pools(first: 2, orderBy: token0__symbol) { id swaps(where: {side: Buy}) { id referrer { rank } } " +
        "swaps_2: swaps(where: {side: Sell}) { id } } }",
    );
  });

  test("to an object stand for its non-list fields", () => {
    expect(text([Query.pools])).toBe(
      "query { pools { audit { id } fee id token0 { id } token1 { id } volume } }",
    );
  });

  test("can be awaited and logged", async () => {
    expect(inspect(await Query.promises({ first: 1 }))).toBe("Query.promises(first: 1)");
    expect(String(await Query.promises.then)).toBe("Query.promises.then");
  });

  test.each([
    [() => paths.Pol, /Did you mean "Pool"/],
    [() => Query.pools.fees, /Pool has no field "fees" \(at Query.pools\). Did you mean "fee"/],
    [() => Query.pools({ where: { fee: "1" } }), /"where.fee" cannot be "1"/],
    [() => Query.pools({ orderBy: paths.Swap.id }), /starts at paths.Pool/],
    [() => Query.pools.$get(paths.Swap.id), /Pool can never be Swap/],
    [() => queryOf([Query.pool.id]), /"id" is missing/],
    [() => queryOf([paths.Pool.id]), /no path from the query type/],
    [() => queryOf([]), /needs columns/],
  ])("refuse a mistake: %s", (make, message) => expect(make).toThrow(message));
});

const forms = { table, tableRows: (...args) => gather(tableRows(...args)) };

describeWithServer("a table", () => {
  describe.each(Object.keys(forms))("from %s", (form) => {
    const read = async (columns, options) =>
      toPlain(await forms[form](connect(), columns, options));

    test("repeats parents, keeps childless ones, and has null cells for a null reference", async () => {
      const pools = Query.pools(all);
      const swaps = pools.swaps(all);
      const { pools: expected } = await oracle(
        "{ pools { id tags swaps(first: 9999) { amount referrer { label } } } }",
      );
      expect(expected.some((it) => !it.swaps.length)).toBe(true);
      expect(await read([swaps.amount, pools.id, pools.tags, swaps.referrer.label])).toEqual(
        expected.flatMap(({ id, tags, swaps }) =>
          orNull(swaps).map((swap) => ({
            pools_swaps_amount: swap?.amount ?? null,
            pools_id: id,
            pools_tags: tags,
            pools_swaps_referrer_label: swap?.referrer?.label ?? null,
          })),
        ),
      );
    });

    test.each([0, 1, 120])(
      "gives each childless parent one row, with tiny pages and skip %i",
      async (skip) => {
        const pools = Query.pools(all);
        const mints = pools.mints(all);
        const deep = await oracle(
          "{ pools { id mints(first: 999) { id positions(first: 999) { id } } } }",
        );
        const wide = await oracle(`{ pools { id swaps(first: 9, skip: ${skip}) { id } } }`);
        expect(
          await read({ pool: pools.id, swap: pools.swaps({ first: 9, skip }).id }, { pageSize: 3 }),
        ).toEqual(
          wide.pools.flatMap(({ id, swaps }) =>
            orNull(swaps).map((swap) => ({ pool: id, swap: swap?.id ?? null })),
          ),
        );
        if (skip) return;
        expect(
          await read({ mint: mints.id, position: mints.positions(all).id }, { pageSize: 4 }),
        ).toEqual(
          deep.pools.flatMap(({ mints }) =>
            orNull(mints).flatMap((mint) =>
              orNull(mint?.positions ?? []).map((it) => ({
                mint: mint?.id ?? null,
                position: it?.id ?? null,
              })),
            ),
          ),
        );
      },
    );

    test("has no rows for an empty root list, and one for a childless root object", async () => {
      const none = { where: { tick: 999 } };
      const pool = Query.pool({ id: wire.pools[0].id });
      expect(await read([Query.swaps(none).id, Query._meta.deployment])).toEqual([]);
      expect(await read([pool.swaps(none).id])).toEqual([]);
      expect(await read([pool.fee, pool.swaps(none).id])).toEqual([
        { pool_fee: 100, pool_swaps_id: null },
      ]);
    });

    test("keeps the fields of different types apart", async () => {
      const events = Query.events({ first: 70 });
      const { events: expected } = await oracle(
        "{ events(first: 70) { __typename ... on Mint { amount } ... on Burn { amount } } }",
      );
      expect(await read({ in: events.$on("Mint").amount, out: events.$on("Burn").amount })).toEqual(
        expected.map(({ __typename, amount }) =>
          __typename === "Mint" ? { in: amount, out: null } : { in: null, out: amount },
        ),
      );
    });

    test("numbers columns that would share a name", async () => {
      const fees = [0, 1].map((n) => Query.pool({ id: wire.pools[n].id }).fee);
      expect(await read(fees)).toEqual([{ pool_fee: 100, pool_fee_2: 500 }]);
    });

    test("is never a cross product", async () => {
      await expect(async () => read([Query.pools.mints.id, Query.pools.burns.id])).rejects.toThrow(
        /pools.mints and pools.burns are sibling lists.*Use tables/,
      );
    });
  });

  test("streams from a built query too", async () => {
    const it = query((q, { first }) =>
      q.swaps({ first, orderBy: "index" }, (s) => s.index.pool((p) => p.id)),
    );
    expect(await gather(tableRows(connect(), it, { variables: { first: 60 } }))).toEqual(
      wire.swaps
        .slice(0, 60)
        .map(({ index, pool }) => ({ swaps_index: index, swaps_pool_id: pool })),
    );
  });

  test("streams a field that a transform supplies", async () => {
    const it = parse(schema, "{ swaps(first: 1, orderBy: index) { index kind } }", {
      check: false,
    });
    const client = connect({
      transforms: [new SyntheticTransform({ Swap: { kind: constant("SWAP") } })],
    });
    expect(await gather(tableRows(client, it))).toEqual([{ swaps_index: 0, swaps_kind: "SWAP" }]);
  });

  test("names a synthetic column that fails", async () => {
    const pair = Query.pools.$get(lookup(paths.Pool.id, {}));
    await expect(table(connect(), { pair })).rejects.toThrow(
      /^Pool.pair_column failed on the row 0x/,
    );
  });

  test("can be just each path's values", async () => {
    const { pools } = await oracle("{ pools { fee burns(first: 999) { reason } } }");
    const found = await values(connect(), {
      fees: Query.pools.fee,
      reasons: Query.pools.burns(all).reason,
    });
    expect(found).toEqual({
      fees: pools.map(({ fee }) => fee),
      reasons: pools.map(({ burns }) => burns.map(({ reason }) => reason)),
    });
  });
});

describeWithServer("several tables", () => {
  test("come from sibling lists, apart or one after another", async () => {
    const pool = Query.pool({ id: wire.pools[0].id });
    const columns = { fee: pool.fee, mint: pool.mints(all).id, burn: pool.burns(all).id };
    const { pool: expected } = await oracle(
      `{ pool(id: "${wire.pools[0].id}") { mints(first: 999) { id } burns(first: 999) { id } } }`,
    );
    const mints = expected.mints.map(({ id }) => ({ fee: 100, mint: id }));
    const burns = expected.burns.map(({ id }) => ({ fee: 100, burn: id }));
    expect(await tables(connect(), columns)).toEqual([mints, burns]);
    expect(await tables(connect(), columns, { concat: true })).toEqual(
      [...mints, ...burns].map((row) => ({ mint: null, burn: null, ...row })),
    );
  });

  test("from several subgraphs run at once, each at its own block", () =>
    withLiveChain(async (live) => {
      const head = await live.mine();
      let release;
      const bothAsked = new Promise((resolve) => (release = resolve));
      const columns = { block: Query.tickers({ first: 1 }).blockNumber };
      await withProxy(
        stack.standard,
        () => bothAsked,
        (still) =>
          withProxy(
            live.url,
            () => release(),
            async (moving) => {
              const found = await tables(
                [still, moving].map(({ url }) => [createClient({ url }), columns]),
              );
              expect(found).toEqual([[{ block: 64 }], [{ block: head.number }]]);
              expect(found.map((rows) => metadataOf(rows).block.number)).toEqual([64, head.number]);
            },
          ),
      );
    }));
});

describeWithServer("the worked examples of Subgrounds", () => {
  test("mints and burns in one table", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      const client = createClient({ url: proxy.url });
      const latest = { first: 10, orderBy: paths.Event.timestamp, orderDirection: "desc" };
      const columns = (list, kind) => ({
        id: list.id,
        kind: list.$get(constant(kind)),
        amount: list.amount,
      });
      const rows = await tables(
        [
          [client, columns(Query.mints(latest), "MINT")],
          [client, columns(Query.burns(latest), "BURN")],
        ],
        { concat: true },
      );
      const args = "(first: 10, orderBy: timestamp, orderDirection: desc) { id amount }";
      const { mints, burns } = await oracle(`{ mints${args} burns${args} }`);
      expect(toPlain(rows)).toEqual([
        ...mints.map((it) => ({ ...it, kind: "MINT" })),
        ...burns.map((it) => ({ ...it, kind: "BURN" })),
      ]);
      expect(proxy.requests).toHaveLength(1);
    }));

  test("dates", async () => {
    const swaps = Query.swaps({ first: 100, orderBy: paths.Swap.index });
    expect(
      await table(connect(), {
        seconds: swaps.timestamp,
        date: swaps.$get(dateOf(paths.Swap.timestamp)),
      }),
    ).toEqual(
      wire.swaps
        .slice(0, 100)
        .map(({ timestamp }) => ({ seconds: BigInt(timestamp), date: new Date(timestamp * 1000) })),
    );
  });

  test("mapped symbols", async () => {
    const { pools: top } = await oracle(
      "{ pools(first: 3, orderBy: volume, orderDirection: desc) { id } }",
    );
    const symbol = lookup(paths.Pool.id, { [top[1].id]: "DAI/USDC" }, { default: "UNKNOWN" });
    const pools = Query.pools({ first: 3, orderBy: paths.Pool.volume, orderDirection: "desc" });
    expect(await table(connect(), { id: pools.id, symbol: pools.$get(symbol) })).toEqual(
      top.map(({ id }, index) => ({ id, symbol: index === 1 ? "DAI/USDC" : "UNKNOWN" })),
    );
  });
});
