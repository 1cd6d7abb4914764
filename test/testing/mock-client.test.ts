import { deepStrictEqual } from "node:assert";
import { InfiniteQueryObserver, QueryClient } from "@tanstack/query-core";
import { describe, expect, test } from "vitest";
import {
  Big,
  count,
  createClient,
  metadataOf,
  NoValueForField,
  RequestError,
  shards,
  tokenUnits,
  watch,
} from "typed-subgraph";
import { history } from "typed-subgraph/history";
import { mirror } from "typed-subgraph/sync";
import { table, tableRows, values } from "typed-subgraph/tables";
import { infiniteQueryOptions, queryOptions } from "typed-subgraph/tanstack";
import { mockClient } from "typed-subgraph/testing";
import { Burn, Mint, paths, query, Swap } from "../../generated/dex.js";
import { describeWithServer, stack } from "../support/stack.js";
import { createApp, dex } from "../types/app.js";

const build = () =>
  query((q) =>
    q.swaps({ first: Infinity }, (s) => s.amount.pool((p) => p.token0((t) => t.decimals))),
  );
const swaps = build();
const rows = [1n, 2n, 3n, 4n, 5n].map((amount) => ({ amount, pool: { token0: { decimals: 1 } } }));
const client = () => mockClient([[swaps, { swaps: rows }]]);
const pool = query((q, { id }) => q.pool({ id }, (p) => p.id.volume));

async function gather(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

describe("a mock's execute", () => {
  test("gives entities with metadata, and only what was selected", async () => {
    const mock = mockClient([[swaps, { swaps: [{ ...rows[0], tick: 5 }] }]], {
      block: 7,
      deployment: "Qm",
    });
    const result = await mock.execute(swaps);
    expect(result).toEqual({ swaps: [rows[0]] });
    expect(result.swaps[0]).toBeInstanceOf(Swap);
    expect(() => result.swaps[0].tick).toThrow(NoValueForField);
    expect(metadataOf(result)).toMatchObject({
      block: { number: 7 },
      deployment: "Qm",
      requests: 1,
    });
  });

  test("reads the block that it is asked for", async () => {
    const blockOf = async (options) => metadataOf(await client().execute(swaps, options)).block;
    const hash = `0x${"ab".repeat(32)}`;
    expect(await blockOf({ block: 3n })).toEqual({ number: 3, hash: null, timestamp: null });
    expect(await blockOf({ block: { hash } })).toMatchObject({ hash });
    expect(await blockOf({ block: { number_gte: 9 } })).toMatchObject({ number: 9 });
    expect(await blockOf({ atLeast: 50 })).toMatchObject({ number: 50 });
    await expect(blockOf({ block: -3 })).rejects.toThrow("must be a block's number");
  });

  test("calls a function with the variables, once they are checked", async () => {
    const mock = mockClient([
      [pool, async ({ id }) => ({ pool: id ? { id, volume: new Big(2) } : null })],
    ]);
    expect(await mock.execute(pool, { variables: { id: "a" } })).toEqual({
      pool: { id: "a", volume: new Big(2) },
    });
    expect(await mock.execute(pool, { variables: { id: "" } })).toEqual({ pool: null });
    await expect(mock.execute(pool)).rejects.toThrow('"$id" is missing');
  });

  test("answers an equal query that is built anew, and GraphQL text", async () => {
    const priced = () => {
      const units = tokenUnits(paths.Swap.amount, paths.Swap.pool.token0.decimals);
      return query((q) => q.swaps((s) => s.$with({ units })));
    };
    const data = { swaps: [{ units: new Big("0.5") }] };
    const mock = mockClient([
      [priced(), data],
      ["{ a }", { a: "1" }],
    ]);
    expect([await mock.execute(priced()), await mock.execute("{\n  a\n}")]).toEqual([
      data,
      { a: "1" },
    ]);
  });

  test("takes the class of an interface's object from __typename", async () => {
    const events = query((q) => q.events((e) => e.timestamp));
    const data = { events: ["Mint", "Burn"].map((__typename) => ({ __typename, timestamp: 1n })) };
    const result = await mockClient([[events, data]]).execute(events);
    expect(result.events.map((it) => it.constructor)).toEqual([Mint, Burn]);
    expect(result.events[0]).toEqual({ timestamp: 1n });
  });

  test("fails with the error that it is given", async () => {
    const error = new RequestError("rate-limited", "Slow down");
    for (const answer of [error, () => error, () => Promise.reject(error)]) {
      const mock = mockClient([[swaps, answer]]);
      for (const call of [
        () => mock.execute(swaps),
        () => gather(mock.rows(swaps)),
        () => count(mock, swaps),
      ])
        await expect(call()).rejects.toBe(error);
    }
  });

  test("stops at the signal, though its answer never comes", async () => {
    const controller = new AbortController();
    const call = mockClient([[swaps, () => new Promise(() => {})]]).execute(swaps, controller);
    controller.abort("enough");
    await expect(call).rejects.toBe("enough");
  });

  test("says what it lacks", async () => {
    for (const other of [
      query((q) => q.swaps({ first: 2 }, (s) => s.amount)),
      query((q) => q.swaps({ first: Infinity }, (s) => s.amount.tick)),
    ])
      await expect(client().execute(other)).rejects.toThrow(
        /no answer for this query[^]*swaps\(first/,
      );
    await expect(mockClient([[swaps, { swaps: [{ amount: 1n }] }]]).execute(swaps)).rejects.toThrow(
      /Swap\.pool .*has no value/,
    );
    await expect(mockClient([[swaps, rows]]).execute(swaps)).rejects.toThrow("its root fields");
    expect(() => mockClient([swaps, { swaps: rows }])).toThrow("a list of pairs");
  });
});

describe("a mock also runs", () => {
  test("rows and pages, and resumes them at their block", async () => {
    const mock = client();
    expect(await gather(mock.rows(swaps))).toEqual(rows);
    const pages = await gather(mock.pages(swaps, { pageSize: 2 }));
    expect(pages.map((it) => it.swaps)).toEqual([
      rows.slice(0, 2),
      rows.slice(2, 4),
      rows.slice(4),
    ]);
    expect(pages.map((it) => metadataOf(it).last)).toEqual([false, false, true]);
    const resume = JSON.parse(JSON.stringify(metadataOf(pages[0]).checkpoint));
    const rest = await mock.execute(swaps, { resume });
    expect([rest.swaps, metadataOf(rest).block.number]).toEqual([
      rows.slice(2),
      metadataOf(pages[0]).block.number,
    ]);
    const other = query((q) => q.swaps({ first: Infinity }, (s) => s.amount));
    await expect(mock.execute(other, { resume })).rejects.toMatchObject({ code: "bad-checkpoint" });
  });

  test("count, of a fixture's rows or of any number", async () => {
    expect([await count(client(), swaps), await count(client(), paths.Query.swaps)]).toEqual([
      5, 5,
    ]);
    const lists = [
      paths.Query.swaps({ where: { side: "Buy" } }),
      paths.Query.positions,
      paths.Query.transfers,
      paths.Query.poolVolumes({ interval: "day" }),
    ];
    for (const number of [0, 1, 50, 1000, 123_456]) {
      const mock = mockClient(lists.map((list) => [list, number]));
      for (const list of lists) expect(await count(mock, list)).toBe(number);
    }
    await expect(count(client(), lists[0])).rejects.toThrow("no answer");
  });

  test("watch, which sees each change of the answer", async () => {
    const sizes = [1, 1, 2, 2, 3];
    const mock = mockClient([[swaps, () => ({ swaps: rows.slice(0, sizes.shift()) })]]);
    const seen = [];
    for await (const result of watch(mock, swaps, { interval: 1 }))
      if (seen.push(result) === 3) break;
    expect(seen.map((it) => it.swaps.length)).toEqual([1, 2, 3]);
  });

  test("tables, from a query that holds their columns", async () => {
    const list = paths.Query.swaps({ first: Infinity });
    const units = tokenUnits(paths.Swap.amount, paths.Swap.pool.token0.decimals);
    const columns = { amount: list.amount, units: list.$get(units) };
    const expected = rows.map(({ amount }) => ({ amount, units: new Big(`0.${amount}`) }));
    expect(await table(client(), columns)).toEqual(expected);
    expect(await gather(tableRows(client(), columns, { pageSize: 2 }))).toEqual(expected);
    expect(await values(client(), [list.amount])).toEqual([rows.map((it) => it.amount)]);
  });

  test("TanStack Query's options", async () => {
    const cache = new QueryClient();
    expect(await cache.fetchQuery(queryOptions(client(), swaps))).toEqual({ swaps: rows });
    const observer = new InfiniteQueryObserver(
      cache,
      infiniteQueryOptions(client(), swaps, { pageSize: 3 }),
    );
    await observer.refetch();
    const { data, hasNextPage } = await observer.fetchNextPage();
    expect([data.pages.flatMap((it) => it.data.swaps), hasNextPage]).toEqual([rows, false]);
  });
});

describe("a mock is refused by", () => {
  test("shards, which would take its pages for shards", async () => {
    await expect(shards(client(), swaps, { count: 2 })).rejects.toThrow(/mock.*Use createClient/);
  });

  test("mirror, which does not blame the query", async () => {
    await expect(mirror(client(), swaps).next()).rejects.toThrow(/mock.*Use createClient/);
  });

  test("history, which says what to use", async () => {
    const steps = history(client(), swaps, { at: [1] });
    await expect(gather(steps)).rejects.toThrow(/mock.*Use createClient/);
  });
});

describeWithServer("a mock that is given a real result", () => {
  test("gives one that is strictly equal", async () => {
    const it = query((q) =>
      q
        .swaps({ first: 9 }, (s) => s.$scalars)
        .events({ first: 9 }, (e) => e.$on("Mint", (m) => m.amount).id),
    );
    const real = await createClient({ url: stack.standard }).execute(it);
    deepStrictEqual(await mockClient([[it, real]]).execute(it), real);
  });
});

const app = createApp({ skipLibCheck: true });
app.add(dex, "dex.ts");
const typed = app.add(`
  import { Big, RequestError, type Client, type Vars } from "typed-subgraph";
  import { mockClient } from "typed-subgraph/testing";
  import { paths, query } from "./dex.js";
  const swaps = query((q) => q.swaps((s) => s.amount.side.sender.pool((p) => p.volume)));
  const pool = query((q, vars: Vars<{ id: string }>) => q.pool({ id: vars.id }, (p) => p.id.fee));
  const events = query((q) => q.events((e) => e.$on("Mint", (m) => m.amount)));
  const volume = new Big(1);
  is<Client>()(mockClient([
    [swaps, { swaps: [{ amount: 1n, side: "Buy", sender: "0x01", pool: { volume } }] }],
    [pool, ({ id }) => (is<string>()(id), { pool: { id, fee: 1 } })],
    [pool, async () => ({ pool: null })],
    [swaps, () => ({ swaps: [{ amount: 1n, side: "Buy", sender: "0x01", pool: { volume } }] })],
    [events, { events: [{ __typename: "Mint", amount: 1n }, { __typename: "Burn" }] }],
    [swaps, new RequestError("auth", "No key")],
    [paths.Query.swaps({ where: { side: "Buy" } }), 14],
    ["{ a }", { a: 1 }],
  ]));
  // @ts-expect-error
  mockClient([[swaps, { swaps: [{ amount: 1n, side: "Buy", sender: "0x01", pool: {} }] }]]);
  // @ts-expect-error
  mockClient([[pool, ({ id }) => ({ pool: { id } })]]);
  // @ts-expect-error
  mockClient([[events, { events: [{ __typename: "Mint" }] }]]);
  // @ts-expect-error
  mockClient([[pool, { pool: { id: "a", fee: "1" } }], [swaps, { swaps: [] }]]);
  // @ts-expect-error
  mockClient([[pool, { swaps: [] }], [swaps, { swaps: [] }]]);
`);

test("a fixture that lacks a selected field does not compile", () => {
  expect(typed.errors()).toEqual([]);
});
