import { setImmediate } from "node:timers/promises";
import { aroundAll, expect, test } from "vitest";
import {
  createClient,
  legacyStrategy,
  Schema,
  SplitTransform,
  toPlain,
  TypeTransform,
} from "typed-subgraph";
import { AcrossError, rowsAcross } from "typed-subgraph/across";
import { parse } from "typed-subgraph/parse";
import { query, schema, Swap } from "../../generated/dex.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";

async function collect(stream) {
  const all = [];
  for await (const item of stream) all.push(item);
  return all;
}

const scaled = (text) => {
  const [whole, fraction = ""] = String(text).split(".");
  return BigInt(whole + fraction.padEnd(80, "0"));
};
const asNumbers = (a, b) => Math.sign(Number(scaled(a) - scaled(b)));
const asBytes = (a, b) => Buffer.compare(Buffer.from(String(a)), Buffer.from(String(b)));

describeWithServer("rowsAcross", () => {
  // Two deployments, and the first again at an earlier block. They share ids, which makes ties.
  const blocks = { big: 12, small: 0, early: 5 };
  const options = (name) => ({ block: blocks[name] });
  const clientsWith = (more = {}) => ({
    big: createClient({ url: stack.standard, ...more }),
    small: createClient({ url: stack.live, ...more }),
    early: createClient({ url: stack.capped, ...more }),
  });
  aroundAll((suite) =>
    withLiveChain(async (live) => {
      blocks.small = (await live.block()).number;
      await suite();
    }),
  );

  /** Every source's rows from plain requests, sorted here. */
  async function expected(list, { args = "", key = "id", by = asBytes, ids = asBytes, sign = 1 }) {
    const [name, leaf] = key.split("__");
    const rows = [];
    for (const source of Object.keys(blocks)) {
      const all = [];
      for (let skip = 0; skip === all.length; skip += 1000) {
        const { page } = await post(
          source === "small" ? stack.live : stack.unlimited,
          `{ page: ${list}(${args} first: 1000, skip: ${skip}, block: { number: ${blocks[source]} }) {
            id key: ${leaf ? `${name} { ${leaf} }` : name} } }`,
        );
        all.push(...page);
      }
      rows.push(...all.map(({ id, key }) => ({ source, id, key: leaf && key ? key[leaf] : key })));
    }
    const keys = (a, b) => (a === null || b === null ? (a === null) - (b === null) : by(a, b));
    rows.sort((a, b) => sign * (keys(a.key, b.key) || ids(a.id, b.id)));
    return rows.map(({ source, id }) => `${source} ${id}`);
  }
  const names = (merged) => merged.map(({ source, row }) => `${source} ${row.id}`);
  const byAmount = () => expected("swaps", { key: "amount0", by: asNumbers, sign: -1 });
  const largest = (args, select = (s) => s.id) =>
    query((q) => q.swaps({ orderBy: "amount0", orderDirection: "desc", ...args }, select));

  test.each([
    ["swaps", "amount1", "asc", asNumbers],
    ["swaps", "nonce", "desc", asNumbers],
    ["swaps", "refund", "desc", asNumbers],
    ["swaps", "executedAt", "asc", asNumbers],
    ["swaps", "memo", "asc", asBytes],
    ["swaps", "exactInput", "desc", asBytes],
    ["swaps", "pool__volume", "desc", asNumbers],
    ["traders", "label", "desc", asBytes],
    ["transfers", "id", "desc", asBytes],
    ["events", "trader__rank", "asc", asNumbers],
    ["mints", "trader__id", "desc", asBytes],
    ["positions", "liquidity", "asc", asNumbers, asNumbers],
  ])("merges %s by %s %s, which it does not select", async (list, key, direction, by, ids) => {
    const args = { first: Infinity, orderBy: key, orderDirection: direction };
    const it = query((q) => q[list](args, (row) => row.id));
    const merged = await collect(rowsAcross(clientsWith(), it, options));
    const sign = direction === "asc" ? 1 : -1;
    expect(names(merged)).toEqual(await expected(list, { key, by, ids, sign }));
    expect(Reflect.ownKeys(merged[0].row).filter((it) => it !== "__typename")).toEqual(["id"]);
  });

  test("sorts a dangling reference as null", async () => {
    const it = query((q) => q.swaps({ first: 999, orderBy: "referrer__label" }, (s) => s.id));
    const clients = { ...clientsWith(), early: createClient({ url: stack.standard }) };
    expect(names(await collect(rowsAcross(clients, it, options)))).toEqual(
      (await expected("swaps", { key: "referrer__label" })).slice(0, 999),
    );
  });

  test("refuses by name a required reference that dangles, and its remedy works", async () => {
    const offers = (where) =>
      query((q) => q.offers({ first: Infinity, orderBy: "maker__label", where }, (o) => o.id));
    const error = await failureOf(collect(rowsAcross(clientsWith(), offers(), options)));
    expect(error.message).toMatch(/maker names an entity that does not exist.*maker_: \{\}/);
    expect(
      names(await collect(rowsAcross(clientsWith(), offers({ maker_: {} }), options))),
    ).toEqual(await expected("offers", { key: "maker__label", args: "where: { maker_: {} }" }));
  });

  test("follows the server's default orders, which ignore a lone direction", async () => {
    const run = async (it) => names(await collect(rowsAcross(clientsWith(), it, options)));
    const numeric = { by: asNumbers, ids: asNumbers };
    expect(
      await run(
        query((q) => q.positions({ first: Infinity, orderDirection: "desc" }, (p) => p.id)),
      ),
    ).toEqual(await expected("positions", numeric));
    const args = { interval: "hour", first: Infinity, orderDirection: "asc" };
    expect(await run(query((q) => q.poolVolumes(args, (v) => v.id)))).toEqual(
      await expected("poolVolumes", {
        ...numeric,
        args: "interval: hour",
        key: "timestamp",
        sign: -1,
      }),
    );
  });

  test("applies first and skip to the merged list, from variables and fragments too", async () => {
    const it = parse(
      schema,
      `query ($first: Int, $skip: Int = 130, $by: Swap_orderBy) { ...Root }
       fragment Root on Query {
         top: swaps(first: $first, skip: $skip, orderBy: $by, orderDirection: desc) { id }
         pools @skip(if: true) { id }
       }`,
    );
    const variables = { first: 70, by: "amount0" };
    const merged = rowsAcross(clientsWith(), it, (name) => ({ ...options(name), variables }));
    expect(names(await collect(merged))).toEqual((await byAmount()).slice(130, 200));
  });

  test("gives 100 rows without first, and warns once if that cut the list short", async () => {
    const warnings = [];
    const clients = clientsWith({ onWarning: (it) => warnings.push(it) });
    const all = await byAmount();
    const run = async (args) => names(await collect(rowsAcross(clients, largest(args), options)));
    expect(await run({ skip: all.length - 100 })).toEqual(all.slice(-100));
    expect(warnings).toEqual([]);
    expect(await run({})).toEqual(all.slice(0, 100));
    expect(warnings).toMatchObject([{ code: "truncated-list", path: "swaps" }]);
  });

  test("asks each of five sources once for the ten largest", async () => {
    await withProxy(stack.standard, {}, async ({ url, requests }) => {
      const clients = Object.fromEntries([..."edcba"].map((it) => [it, createClient({ url })]));
      const merged = await collect(rowsAcross(clients, largest({ first: 10 })));
      expect(merged.map(({ source }) => source).join("")).toBe("edcbaedcba");
      expect(merged[0].row).toBeInstanceOf(Swap);
      expect(requests).toHaveLength(5);
    });
  });

  test("compares the server's values, whatever the codecs make of them", async () => {
    const opaque = { decode: () => "?", encode: String };
    const own = await Schema.fromUrl(stack.standard, { scalars: { BigDecimal: opaque } });
    const it = parse(
      own,
      "{ swaps(first: 99, orderBy: amount0, orderDirection: desc) { id amount0 } }",
    );
    const merged = await collect(rowsAcross(clientsWith(), it, options));
    expect(merged[0].row.amount0).toBe("?");
    expect(names(merged)).toEqual((await byAmount()).slice(0, 99));
  });

  const onRows = (change) => ({ transformResponse: (_, { swaps }) => ({ swaps: change(swaps) }) });
  const isEven = (id) => /[02468ace]$/.test(id);
  test.each([
    ["converts the key", new TypeTransform("BigDecimal", () => 0)],
    ["splits the query", new SplitTransform(largest({ first: 200 }, (s) => s.amount0).document)],
    ["reorders rows", onRows((rows) => rows.toReversed())],
    ["freezes rows", onRows((rows) => rows.map(Object.freeze))],
    ["rebuilds rows", onRows((rows) => rows.map(({ id, amount0 }) => ({ id, amount0 })))],
    ["drops rows", onRows((rows) => rows.filter(({ id }) => isEven(id))), isEven],
  ])("keeps the order under a client's transform that %s", async (_, transform, keep = Boolean) => {
    const it = largest({ first: 200 }, (s) => s.id.amount0);
    const merged = await collect(rowsAcross(clientsWith({ transforms: [transform] }), it, options));
    expect(names(merged)).toEqual((await byAmount()).slice(0, 200).filter(keep));
    expect(Object.keys(toPlain(merged[0].row))).toEqual(["id", "amount0"]);
  });

  test("gives each row its nested lists whole, with the strategy of the call", async () => {
    const it = query((q) => q.pools({ first: 99 }, (p) => p.id.swaps({ first: 999 }, (s) => s.id)));
    const { early } = clientsWith();
    const merged = await collect(
      rowsAcross({ early }, it, { block: 5, pagination: legacyStrategy }),
    );
    const text = "{ pools(block: { number: 5 }) { id swaps(first: 999) { id } } }";
    expect(toPlain(merged.map(({ row }) => row))).toEqual(
      (await post(stack.unlimited, text)).pools,
    );
  });

  test("reads only a little ahead, and stops every source when the loop is left", async () => {
    const pending = new Set();
    let received = 0;
    const send = async (url, init) => {
      pending.add(init.signal);
      const response = await fetch(url, init).finally(() => pending.delete(init.signal));
      received += (await response.clone().text()).split('"id"').length - 1;
      return response;
    };
    const make = () => createClient({ url: stack.standard, fetch: send, pageSize: 5 });
    let flying = [];
    for await (const { row } of rowsAcross(
      { a: make(), b: make() },
      largest({ first: Infinity }),
    )) {
      await setImmediate(row);
      flying = [...pending];
      if (flying.length > 1) break;
    }
    expect(flying.length).toBeGreaterThan(1);
    expect(flying.filter(({ aborted }) => !aborted)).toEqual([]);
    expect(received).toBeLessThan(2600);
  });

  test("throws the signal's reason at the next row", async () => {
    const controller = new AbortController();
    const stream = rowsAcross(clientsWith(), largest({ first: 9 }), { signal: controller.signal });
    await stream.next();
    controller.abort("enough");
    expect(await failureOf(stream.next())).toBe("enough");
  });

  test("names the source that fails in mid-stream, and offers no checkpoint", async () => {
    const hook = (_, { index }) => (index ? { status: 401 } : undefined);
    await withProxy(stack.standard, hook, async ({ url }) => {
      const clients = { good: clientsWith().big, flaky: createClient({ url }) };
      const error = await failureOf(
        collect(rowsAcross(clients, largest({ first: 99 }), { pageSize: 10 })),
      );
      expect(error).toBeInstanceOf(AcrossError);
      expect(error.message).toMatch(/flaky: .*401/);
      expect(error.code).toBe("auth");
      expect([error.checkpoint, error.cause.checkpoint]).toEqual([undefined, undefined]);
    });
  });

  test("refuses a source that sends its rows in another order", async () => {
    const hook = async ({ body }, { forward }) =>
      forward({ body: { query: body.query.replace("desc", "asc") } });
    await withProxy(stack.standard, hook, async ({ url }) => {
      const merged = collect(rowsAcross({ odd: createClient({ url }) }, largest({ first: 9 })));
      await expect(merged).rejects.toThrow(/odd: .*not send it in the order amount0 desc/);
    });
  });

  const some = largest({ first: 9 });
  test.each([
    [/full-text search tokenSearch/, query((q) => q.tokenSearch({ text: "a" }, (t) => t.id))],
    [/has 2/, query((q) => q.pools((p) => p.id).swaps((s) => s.id))],
    [/has 0/, query((q) => q.pool({ id: "a" }, (p) => p.swaps((s) => s.id)))],
    [/first from 1/, largest({ first: 0 })],
    [/no checkpoint/, some, { resume: {} }],
    [/needs every source/, some, { partial: true }],
    [/rebuilt its rows/, some, { transforms: [onRows(([{ id }]) => [{ id }])] }],
    [
      /big asks for first 3.*but small for first 5/,
      query((q, { first }) => q.swaps({ first }, (s) => s.id)),
      (name) => ({ variables: { first: name.length } }),
    ],
  ])("refuses what it cannot merge: %s", async (message, it, given = undefined) => {
    await expect(collect(rowsAcross(clientsWith(), it, given))).rejects.toThrow(message);
  });
});
