import { describe, expect, test } from "vitest";
import {
  constant,
  createClient,
  dateOf,
  DecodeError,
  lookup,
  SplitTransform,
  SyntheticTransform,
  tokenUnits,
  toPlain,
  TypeTransform,
} from "typed-subgraph";
import { mapArguments } from "typed-subgraph/algebra";
import { parse } from "typed-subgraph/parse";
import { Event, Mint, paths, Pool, query, schema, Swap } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { gather } from "../pagination/join-pages.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";

const { swaps: wire, pools, tokens } = model();
const connect = (options) => createClient({ url: stack.capped, ...options });
const firstSwaps = (select) => query((q) => q.swaps({ first: 120, orderBy: "index" }, select));
const read = async (select) => (await connect().execute(firstSwaps(select))).swaps;
const expected = (make) => wire.slice(0, 120).map(make);

/** The rows of a query's list `key`, by each way of running it. */
const ways = {
  execute: async (client, it, key, options) => (await client.execute(it, options))[key],
  pages: async (client, it, key, options) =>
    (await gather(client.pages(it, { ...options, wholeRows: true }))).flatMap((page) => page[key]),
  rows: (client, it, _, options) => gather(client.rows(it, options)),
};

describeWithServer("a transform", () => {
  describe.each(Object.keys(ways))("with %s", (way) => {
    test("of the call runs before the client's, and the way back is the reverse", async () => {
      const log = [];
      const tracer = (name) => ({
        transformDocument: (document) => (log.push(`${name} out`), document),
        transformResponse: (_, data) => (log.push(`${name} back`), data),
      });
      const client = connect({ transforms: [tracer("client")] });
      const one = query((q) => q.swaps({ first: 1 }, (s) => s.id));
      await ways[way](client, one, "swaps", { transforms: [tracer("a"), tracer("b")] });
      expect(log).toEqual(["a out", "b out", "client out", "client back", "b back", "a back"]);
    });

    test("rewrites what is paged", async () => {
      const more = { kind: "int", value: "130" };
      const transformDocument = (it) =>
        mapArguments(it, (arg) => (arg.name === "first" ? { ...arg, value: more } : arg));
      const rows = await ways[way](
        connect(),
        firstSwaps((s) => s.index),
        "swaps",
        { transforms: [{ transformDocument }] },
      );
      expect(rows.map(({ index }) => index)).toEqual([...Array(130).keys()]);
    });

    test("by type converts each value once, and no null", async () => {
      const it = firstSwaps((s) =>
        s.index.refund.$as("again", (s) => s.amount).$if(true, (s) => s.refund),
      );
      const transforms = [new TypeTransform("BigInt", (value) => `<${value}>`)];
      expect(await ways[way](connect({ transforms }), it, "swaps")).toEqual(
        expected(({ index, refund, amount }) => ({
          index,
          refund: refund && `<${refund}>`,
          again: `<${amount}>`,
        })),
      );
    });

    test("that splits asks apart, and joins the rows at every depth", () =>
      withProxy(stack.capped, {}, async (proxy) => {
        const it = parse(
          schema,
          `{ pools(first: 7) {
          fee swaps(first: 70) { amount tick referrer { id rank } } id
          events(first: 60) { ... on Mint { amount recipient } id }
        } }`,
        );
        const part = parse(
          schema,
          "{ pools { fee swaps { amount referrer { rank } } events { ... on Mint { amount } } } }",
        );
        const transforms = [new SplitTransform(part.document)];
        const rows = await ways[way](connect({ url: proxy.url }), it, "pools", {
          transforms,
          pageSize: 3,
        });
        expect(JSON.stringify(rows)).toBe(
          JSON.stringify((await post(stack.unlimited, String(it))).pools),
        );
        expect(rows[0]).toBeInstanceOf(Pool);
        expect(
          proxy.requests.filter(({ text }) => text.includes("amount") && text.includes("tick")),
        ).toEqual([]);
      }));
  });

  test("by an unknown type is refused", async () => {
    const transforms = [new TypeTransform("Bigint", String)];
    await expect(
      connect().execute(
        firstSwaps((s) => s.id),
        { transforms },
      ),
    ).rejects.toThrow(/Did you mean "BigInt"/);
  });

  test("lets text name synthetic fields", async () => {
    const transforms = [
      new SyntheticTransform({
        Event: { at: dateOf(paths.Event.timestamp) },
        Mint: { kind: constant("MINT") },
        Burn: { kind: constant("BURN") },
      }),
    ];
    const it = parse(
      schema,
      "{ events(first: 80) { kind ...When } } fragment When on Event { when: at }",
      { check: false },
    );
    const { events } = await post(
      stack.unlimited,
      "{ events(first: 80) { __typename timestamp } }",
    );
    expect((await connect().execute(it, { transforms })).events).toEqual(
      events.map(({ __typename, timestamp }) => ({
        __typename,
        kind: __typename.toUpperCase(),
        when: new Date(timestamp * 1000),
      })),
    );
  });
});

describeWithServer("a synthetic field", () => {
  test("reads fields and other synthetic fields, which stay out of the result", async () => {
    const fee = Swap.synthetic(
      (s) => s.amount.pool((p) => p.fee),
      (s) => s.amount * BigInt(s.pool.fee),
    );
    const half = Swap.synthetic(
      (s) => s.$with({ fee }),
      (s) => s.fee / 2n,
    );
    expect(await read((s) => s.pool((p) => p.id).$with({ half }))).toEqual(
      expected(({ amount, pool }) => ({
        pool: { id: pool },
        half: (BigInt(amount) * BigInt(pools.find(({ id }) => id === pool).fee)) / 2n,
      })),
    );
  });

  test("sees a whole list, even in pages", async () => {
    const size = Pool.synthetic(
      (p) => p.swaps({ first: Infinity }, (s) => s.tick),
      (p) => p.swaps.length,
    );
    const pages = await gather(
      connect().pages(query((q) => q.pools({ first: 40 }, (p) => p.id.$with({ size })))),
    );
    for (const { id, size } of pages.flatMap((page) => page.pools)) {
      expect(size).toBe(wire.filter(({ pool }) => pool === id).length);
    }
  });

  test("of an interface works on its implementers, and the reverse", async () => {
    const day = Event.synthetic(
      (e) => e.timestamp,
      (e) => e.timestamp / 86_400n,
    );
    const size = Mint.synthetic(
      (m) => m.amount,
      (m) => m.amount,
    );
    const it = query((q) =>
      q.mints({ first: 3 }, (m) => m.$with({ day })).events({ first: 9 }, (e) => e.$with({ size })),
    );
    const { mints, events } = await post(
      stack.unlimited,
      "{ mints(first: 3) { timestamp } events(first: 9) { __typename ... on Mint { size: amount } } }",
    );
    expect(toPlain(await connect().execute(it))).toEqual({
      mints: mints.map(({ timestamp }) => ({ day: String(Math.floor(timestamp / 86_400)) })),
      events,
    });
  });

  test("gives its default when an input is null or its function throws", async () => {
    const share = Swap.synthetic(
      (s) => s.refund,
      (s) => 1000n / s.refund,
      { default: "none" },
    );
    expect((await read((s) => s.$with({ share }))).map((it) => it.share)).toEqual(
      expected(({ refund }) =>
        refund === null || refund === "0" ? "none" : 1000n / BigInt(refund),
      ),
    );
  });

  test("with no default names itself and the row", async () => {
    const loud = Swap.synthetic(
      (s) => s.memo,
      (s) => s.memo.toUpperCase(),
    );
    const { id } = wire.find(({ memo }) => memo === null);
    for (const it of [
      firstSwaps((s) => s.$with({ loud })),
      query((q) => q.swap({ id }, (s) => s.$with({ loud }))),
    ]) {
      const error = await failureOf(connect().execute(it));
      expect(error).toBeInstanceOf(DecodeError);
      expect(error.message).toMatch(
        new RegExp(`^Swap.loud failed on the row ${id}: .*Give it a default`),
      );
    }
  });

  test("does not hide, behind its default, a field that it forgot to select", async () => {
    const forgetful = Swap.synthetic(
      (s) => s.tick,
      (s) => s.index,
      { default: 0 },
    );
    await expect(read((s) => s.$with({ forgetful }))).rejects.toThrow(
      /Add .index to the selection. It sees only its own/,
    );
  });

  test("loses no digit in arithmetic", async () => {
    const third = Swap.synthetic(
      (s) => s.amount1,
      (s) => s.amount1.abs().div(3),
    );
    const { third: found } = (await read((s) => s.$with({ third })))[7];
    const [, digits] = wire[7].amount1.split(".");
    expect(digits).toMatch(/^0{24}[1-9]{34}$/);
    expect(String(found).slice(2, 60)).toBe(String(BigInt(digits) / 3n).padStart(58, "0"));
  });

  test("comes ready-made", async () => {
    const { Swap: swap } = paths;
    const known = { [`0x${wire[0].sender.slice(2).toUpperCase()}`]: "first" };
    const fields = {
      kind: constant("SWAP"),
      at: dateOf(swap.timestamp),
      exactly: dateOf(swap.executedAt),
      who: lookup(swap.sender, known, { default: "other" }),
      units: tokenUnits(swap.amount, swap.pool.token0.decimals),
      refund: tokenUnits(swap.refund, 90),
    };
    const shifted = (digits, places) => {
      const [, sign, rest] = /(-?)(.*)/.exec(digits);
      const padded = rest.padStart(places + 1, "0");
      const cut = padded.length - places;
      return `${sign}${padded.slice(0, cut)}.${padded.slice(cut)}`.replace(/\.?0*$/, "") || "0";
    };
    const decimalsOf = (pool) =>
      tokens.find(({ id }) => id === pools.find((it) => it.id === pool).token0).decimals;
    expect(toPlain(await read((s) => s.$with(fields)))).toEqual(
      expected((row) => ({
        kind: "SWAP",
        at: new Date(row.timestamp * 1000).toISOString(),
        exactly: new Date(+row.executedAt.slice(0, -3)).toISOString(),
        who: row.sender === wire[0].sender ? "first" : "other",
        units: shifted(row.amount, decimalsOf(row.pool)),
        refund: row.refund && shifted(row.refund, 90),
      })),
    );
  });
});

test("ordering or filtering by a synthetic field is refused, with the reason", () => {
  const at = dateOf(paths.Swap.timestamp);
  for (const args of [
    { orderBy: at },
    { orderBy: "at" },
    { where: { at_gt: 1 } },
    { orderBy: paths.Swap.$get(at) },
  ]) {
    expect(() => query((q) => q.swaps(args, (s) => s.$with({ at })))).toThrow(
      /the client computes it/,
    );
  }
});

test("a ready-made field refuses a path through a list", () => {
  expect(() => dateOf(paths.Pool.swaps.timestamp)).toThrow(/Pool.swaps.timestamp is not one value/);
});
