import { print } from "graphql";
import { describe, expect, test } from "vitest";
import { count, createClient, defineSchema, startQuery } from "typed-subgraph";
import { parse, toDocumentNode } from "typed-subgraph/parse";
import { query, schema } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { describeWithServer, post, stack } from "../support/stack.js";

const swaps = (args) => query((q) => q.swaps({ first: Infinity, ...args }, (s) => s.index));
const indexes = (rows) => rows.map(({ index }) => index).sort((a, b) => a - b);

describeWithServer("one address", () => {
  const client = () => createClient({ url: stack.capped });
  const { referrer, pool } = model().swaps.find((swap) =>
    model().traders.some(({ id }) => id === swap.referrer),
  );
  const byPool = query((q, { address }) =>
    q
      .pool({ id: address }, (p) => p.id)
      .swaps({ first: 50, orderBy: "index", where: { pool: address } }, (s) => s.index),
  );

  test("serves as an ID and as a String", async () => {
    const result = await client().execute(byPool, { variables: { address: pool } });
    expect(result.pool.id).toBe(pool);
    expect(indexes(result.swaps)).toEqual(
      indexes(model().swaps.filter((it) => it.pool === pool)).slice(0, 50),
    );
  });

  test("serves as an ID, as Bytes and in a list, in any letter case", async () => {
    const it = query((q, { address }) =>
      q
        .trader({ id: address }, (t) => t.id)
        .traders({ where: { id_in: [address] } }, (t) => t.id)
        .swaps({ first: Infinity, where: { referrer_: { id: address } } }, (s) => s.index),
    );
    const address = `0x${referrer.slice(2).toUpperCase()}`;
    const result = await client().execute(it, { variables: { address } });
    expect([result.trader.id, result.traders[0].id]).toEqual([referrer, referrer]);
    expect(indexes(result.swaps)).toEqual(
      indexes(model().swaps.filter((it) => it.referrer === referrer)),
    );
  });

  test("serves both ways through another client too", async () => {
    const variables = { address: pool };
    expect(await post(stack.unlimited, print(toDocumentNode(byPool)), variables)).toEqual(
      await client().execute(byPool, { variables }),
    );
  });
});

test("one variable cannot be both a value and a list", () => {
  expect(() =>
    query((q, { id }) => q.pools({ where: { id, id_not_in: id } }, (p) => p.id)),
  ).toThrow(/id is used as String and as \[String!\].*a variable of its own/);
});

describeWithServer("a builder takes", () => {
  const { executedAt } = model().swaps[40];
  const iso = new Date(Number(BigInt(executedAt) / 1000n)).toISOString();
  const isLater = (it) => BigInt(it.executedAt) >= BigInt(+new Date(iso)) * 1000n;
  test.each([
    ["an empty id to start from", { where: { id_gt: "" } }, () => true],
    ["hex with no 0x", { where: { id_gt: "F0" } }, (it) => it.id > "0xf0"],
    ["an exponent", { where: { amount_gt: "1e18" } }, (it) => BigInt(it.amount) > 10n ** 18n],
    ["a bigint for a block", { block: { number: 30n } }, (it) => +it.blockNumber <= 30],
    ["ISO text for a Timestamp", { where: { executedAt_gte: iso } }, isLater],
    ["a Date for a Timestamp", { where: { executedAt_gte: new Date(iso) } }, isLater],
  ])("%s", async (_, args, matches) => {
    const expected = indexes(model().swaps.filter(matches));
    const result = await createClient({ url: stack.standard }).execute(swaps(args));
    expect(expected).not.toEqual([]);
    expect(indexes(result.swaps)).toEqual(expected);
  });
});

describe("a Timestamp", () => {
  const sent = (executedAt) => /executedAt: "(-?\d+)"/.exec(swaps({ where: { executedAt } }))[1];

  test.each([
    ["2024-03-01", 1709251200_000000n],
    ["2024-03-01 12:30", 1709296200_000000n],
    ["2024-03-01T12:30:00.000123Z", 1709296200_000123n],
    ["2024-03-01T14:00:00+01:30", 1709296200_000000n],
    ["1969-12-31T23:59:59.5Z", -500000n],
  ])("reads %s", (text, microseconds) => expect(BigInt(sent(text))).toBe(microseconds));

  test.each(["2023-02-30", "03/01/2024", "2024-03-01T12:30:00.0000001Z", "yesterday", 1.5])(
    "refuses %s",
    (value) => expect(() => sent(value)).toThrow(/where.executedAt.*microseconds.*ISO 8601/),
  );

  function warningsOf(it, variables?) {
    const warnings = [];
    startQuery(it, { variables, onWarning: (warning) => warnings.push(warning) }).next();
    return warnings;
  }

  test.each([
    [{ executedAt_gt: 1_700_000_000 }, /looks like seconds.*Pass 1700000000000000,/],
    [{ executedAt_lt: 1_700_000_000_000n }, /looks like milliseconds.*Pass 1700000000000000,/],
    [{ or: [{ index: 1 }, { executedAt_in: ["1700000000"] }] }, /executedAt_in.*seconds/],
  ])("in another unit gives a warning that names it: %o", (where, message) => {
    expect(warningsOf(swaps({ where }))).toEqual([
      { code: "timestamp-unit", path: "swaps", message: expect.stringMatching(message) },
    ]);
  });

  test("gives the warning in a nested list, in text and through a variable", () => {
    const text =
      "query ($t: Timestamp) { pools { a: swaps(where: { executedAt_gt: $t }) { id } } }";
    expect(warningsOf(parse(schema, text), { t: 1_700_000_000 })).toMatchObject([
      { code: "timestamp-unit", path: "pools.a" },
    ]);
  });

  test("gives none for microseconds, for zero, for a BigInt or on another kind of server", () => {
    const where = { executedAt_lt: 1_700_000_000_000_000, executedAt_gt: 0, timestamp_gt: 1.7e9 };
    expect(warningsOf(swaps({ where }))).toEqual([]);
    const other = defineSchema({
      format: 1,
      query: "Query",
      types: { Query: "type a:Int@0", Timestamp: "scalar" },
      templates: ["since:Timestamp"],
    });
    expect(warningsOf(parse(other, "{ a(since: 1700000000) }"))).toEqual([]);
  });

  describeWithServer("in seconds", () => {
    test("is sent as it is, with one warning however many requests it takes", async () => {
      const codes = [];
      const client = createClient({ url: stack.capped, onWarning: (it) => codes.push(it.code) });
      const it = swaps({ where: { executedAt_gt: 1_800_000_000 } });
      expect(await count(client, it)).toBe(model().swaps.length);
      expect(codes).toEqual(["timestamp-unit"]);
    });
  });
});

test.each([NaN, "", "latest", -1, 1.5, 2n ** 31n, null])(
  "the block %o is refused by the name of its argument",
  (number) => {
    const start = (block) => () => startQuery(swaps({ block })).next();
    expect(start({ number })).toThrow(/Argument "block.number" cannot be/);
    if (number !== null) expect(start(number)).toThrow(/Argument "block".*Write \{ number \}/);
  },
);
