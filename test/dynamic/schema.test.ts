import { readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inspect } from "node:util";
import { introspectionFromSchema, parse as parseText, print } from "graphql";
import { describe, expect, test } from "vitest";
import {
  _,
  createClient,
  ErrorResponse,
  escape,
  execute,
  executor,
  load,
  metadataOf,
  NoSuchField,
  NoValueForField,
  Raw,
  Schema,
  toPlain,
  validate,
} from "typed-subgraph";
import { cachedSchema, readSchema, writeSchema } from "typed-subgraph/node";
import { parse } from "typed-subgraph/parse";
import { table } from "typed-subgraph/tables";
import { Pool, query } from "../../generated/dex.js";
import { folderWith } from "../codegen/load/folder.js";
import { model } from "../graph-node/model.js";
import { randomSelector } from "../selection/random-selections.js";
import { exchangeSchema } from "../support/exchange-schema.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";

const introspection = introspectionFromSchema(exchangeSchema);
const schema = Schema.fromRaw(introspection);
const normal = (text) => print(parseText(String(text)));

describe("the untyped selector", () => {
  test("makes the same tree as a generated builder", () => {
    for (let seed = 0; seed < 100; seed++) {
      const select = randomSelector(exchangeSchema, exchangeSchema.getQueryType(), seed);
      expect(schema.query(select(_)).document.operation).toEqual(query(select).document.operation);
    }
  });

  test("prints, iterates and counts with no schema", async () => {
    const set = _.a
      .$as("b", _.c({ n: 5n, text: '"', by: new Raw("desc") }, _.d.$on("E", _.f)))
      .$use(new Raw("g h"));
    expect(normal(set)).toBe(
      normal('{ a b: c(n: "5", text: "\\"", by: desc) { d __typename ... on E { f } } g h }'),
    );
    expect([[..._.a.b].map(({ name }) => name), set.$length, _.$length]).toEqual([
      ["a", "b"],
      3,
      0,
    ]);
    expect(inspect(await _.a)).toBe("{\n  a\n}");
  });

  test("takes variables, and stands in generated code", () => {
    const untyped = schema.query("One", (__, vars) => _.pool({ id: vars.id }, _.fee));
    expect(normal(untyped)).toBe(normal("query One($id: ID!) { pool(id: $id) { fee } }"));
    expect(String(query("One", (q, vars) => q.pool({ id: vars.id }, _.fee)))).toBe(String(untyped));
  });

  test("is checked by validate", async () => {
    expect(validate(schema.classes.Pool, _.id.fee).$length).toBe(2);
    const error = await failureOf(() => validate(Pool, _.token0(_.symbl)));
    expect(error).toMatchObject({
      on: "Token",
      path: "token0.symbl",
      error: expect.any(NoSuchField),
    });
    expect(() => validate(Pool, _.$use(new Raw("id")))).toThrow(/Use parse/);
  });
});

test("load decodes a response into the schema's classes", () => {
  const { Event, Mint, Burn } = schema.classes;
  const event = load(Event, _.timestamp.$on("Mint", _.amount), {
    __typename: "Mint",
    timestamp: "1",
    amount: "2",
  });
  expect(event).toEqual({ __typename: "Mint", timestamp: 1n, amount: 2n });
  expect([event instanceof Event, event instanceof Mint, event instanceof Burn]).toEqual([
    true,
    true,
    false,
  ]);
  expect(() => event.id).toThrow(NoValueForField);
});

test("escape spells text for a GraphQL string", () => {
  expect(escape('a"\\\n')).toBe('a\\"\\\\\\n');
});

describe("a schema", () => {
  test("opens in each wrapping, and knows its root types", () => {
    for (const json of [
      { data: introspection },
      introspection.__schema,
      JSON.parse(JSON.stringify(schema)),
    ]) {
      expect(Schema.fromRaw(json).compact).toEqual(schema.compact);
    }
    expect([schema.queryType.name, schema.mutationType, schema.subscriptionType]).toEqual([
      "Query",
      undefined,
      undefined,
    ]);
    expect(() => schema.mutation(_.a)).toThrow(/no mutation type/);
  });

  test("refuses what is no schema", () => {
    expect(() => Schema.fromRaw({ errors: [{ message: "off" }] })).toThrow(ErrorResponse);
    expect(() => Schema.fromRaw("{}")).toThrow(/no introspection result/);
    expect(() => Schema.fromRaw(introspection, { scalars: { BigInt: "int" } })).toThrow(
      /Map the scalar BigInt/,
    );
  });

  test("is saved and read again, in UTF-16 too", async () => {
    const path = join(folderWith({ "a.graphql": "type Query { a: Int }" }), "my schemas/dex.json");
    await writeSchema(path, schema);
    writeFileSync(path, `\uFEFF${readFileSync(path, "utf8")}`, "utf16le");
    expect((await readSchema(path)).compact).toEqual(schema.compact);
    await expect(readSchema(join(path, "../../a.graphql"))).rejects.toThrow(
      /not introspection JSON/,
    );
  });
});

describeWithServer("a schema from a URL", () => {
  test("pages and decodes as generated code does, from selectors, text and paths", async () => {
    const live = await Schema.fromUrl(stack.capped);
    const client = createClient({ url: stack.capped });
    const select = _.swaps({ first: 130, orderBy: "tick" }, _.amount.amount0.pool(_.id));
    const result = await client.execute(live.query(select));
    expect(result).toEqual(await client.execute(query(select)));
    expect(result).toEqual(await client.execute(parse(live, String(query(select)))));
    expect(toPlain(result)).toEqual(await post(stack.unlimited, String(query(select))));
    expect(result.swaps[0]).toBeInstanceOf(live.classes.Swap);
    expect(await table(client, [live.paths.Query.tickers({ first: 1 }).blockNumber])).toEqual([
      { tickers_blockNumber: 64 },
    ]);
  });

  test("takes custom scalars, both ways", async () => {
    const [wire] = model().swaps;
    const boxed = { decode: (digits) => ({ digits }), encode: ({ digits }) => digits };
    const live = await Schema.fromUrl(stack.standard, {
      scalars: { BigInt: boxed, BigDecimal: "number" },
    });
    const it = live.query(
      _.swaps({ where: { amount: { digits: wire.amount } } }, _.amount.amount0),
    );
    expect(await execute(it, { url: stack.standard })).toEqual({
      swaps: [{ amount: { digits: wire.amount }, amount0: Number(wire.amount0) }],
    });
  });

  test("is cached on disk until it is old or damaged, with no key in the cache", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      const folder = folderWith({});
      const key = "0123456789abcdef".repeat(2);
      const open = async () =>
        (await cachedSchema(`${proxy.url}/api/${key}/subgraphs/id/a`, { folder })).isSubgraph;
      expect([await open(), await open(), proxy.requests.length]).toEqual([true, true, 1]);
      const [name] = readdirSync(folder);
      expect(name + readFileSync(join(folder, name), "utf8")).not.toContain(key);
      utimesSync(join(folder, name), 0, 0);
      await open();
      writeFileSync(join(folder, name), '{"__schema": {');
      expect([await open(), proxy.requests.length]).toEqual([true, 3]);
    }));
});

describeWithServer("execute and executor", () => {
  test.each([
    [{ token: "s3cret-token" }, "Bearer s3cret-token"],
    [
      { username: "me", password: "pässword" },
      `Basic ${Buffer.from("me:pässword").toString("base64")}`,
    ],
  ])("send %j, and keep it out of the metadata", (auth, header) =>
    withProxy(stack.standard, {}, async ({ url, requests }) => {
      const text = "{ tickers(first: 1) { blockNumber } }";
      const results = [await execute(text, { url, auth }), await executor({ url, auth })(text)];
      expect(results).toEqual(Array(2).fill({ tickers: [{ blockNumber: 64 }] }));
      expect(requests.map(({ headers }) => headers.authorization)).toEqual([header, header]);
      expect(JSON.stringify(metadataOf(results[0]))).not.toContain(header.split(" ")[1]);
    }),
  );
});
