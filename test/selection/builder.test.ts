import { inspect } from "node:util";
import fc from "fast-check";
import { parse, print, validate } from "graphql";
import { describe, expect, test } from "vitest";
import * as runtime from "typed-subgraph";
import { Big, createClient, SelectionError, startQuery } from "typed-subgraph";
import { Event, Pool, Promise as Pledge, query, schema, Token } from "../../generated/dex.js";
import { exchangeSchema } from "../support/exchange-schema.js";
import { failureOf } from "../support/failure.js";
import { describeWithServer, stack } from "../support/stack.js";
import { model, texts } from "../graph-node/model.js";
import { randomSelector } from "./random-selections.js";

const normal = (text) => print(parse(String(text)));
const sent = (it, variables) => startQuery(it, { variables }).next().query;

describe("a query prints", () => {
  test("arguments, aliases, fragments, conditions and variables, with their types inferred", () => {
    const symbol = Token.select((t) => t.symbol);
    const it = query("Top", (q, vars) =>
      q.pools({ first: Infinity, orderBy: "volume", where: { id_in: vars.ids } }, (p) =>
        p.$scalars
          .token0(symbol)
          .$as("buys", (p) =>
            p.swaps({ where: { side: "Buy", amount_gt: 10n ** 20n } }, (s) => s.id),
          )
          .$if(vars.more, (p) => p.events((e) => e.$on("Mint", (m) => m.amount))),
      ),
    );
    expect(normal(it)).toBe(
      normal(`query Top($ids: [String!], $more: Boolean!) {
        pools(first: 2147483647, orderBy: volume, where: { id_in: $ids }) {
          fee id volume
          token0 { symbol }
          buys: swaps(where: { side: Buy, amount_gt: "100000000000000000000" }) { id }
          ... @include(if: $more) { events { __typename ... on Mint { amount } } }
        }
      }`),
    );
  });

  test("every digit of each form of a value", () => {
    const where = {
      amount0: new Big("1e-30"),
      amount1: 1e21,
      executedAt: new Date(1500),
      nonce: -7,
    };
    expect(String(query((q) => q.swaps({ where }, (s) => s.id)))).toContain(
      `amount0: "0.${"0".repeat(29)}1", amount1: "1${"0".repeat(21)}", executedAt: "1500000", nonce: "-7"`,
    );
  });

  test("only what graphql-js parses and validates", () => {
    for (let seed = 0; seed < 300; seed++) {
      const text = String(
        query(randomSelector(exchangeSchema, exchangeSchema.getQueryType(), seed)),
      );
      expect(validate(exchangeSchema, parse(text)), text).toEqual([]);
    }
  });

  test("any string so that it parses back unchanged", () => {
    const arrives = (memo) => {
      const [field] = parse(String(query((q) => q.swaps({ where: { memo } }, (s) => s.id))))
        .definitions[0].selectionSet.selections;
      return field.arguments[0].value.fields[0].value.value === memo;
    };
    fc.assert(fc.property(fc.string({ unit: "binary" }), arrives), { seed: 1, numRuns: 300 });
  });
});

describeWithServer("a string", () => {
  test("finds exactly the rows that hold it", async () => {
    const client = createClient({ url: stack.standard });
    const byLabel = query((q, { label }) =>
      q.traders({ first: 1000, where: { label } }, (t) => t.id),
    );
    for (const label of texts) {
      const { traders } = await client.execute(byLabel, { variables: { label } });
      const expected = model().traders.filter((it) => it.label === label);
      expect(
        traders.map(({ id }) => id),
        label,
      ).toEqual(expected.map(({ id }) => id).sort());
    }
  });
});

describe("a selection set", () => {
  test("is immutable", () => {
    const base = Pool.select((p) => p.id);
    const [fee, volume] = [base.fee, base.volume];
    expect([base, fee, volume].map((set) => [...set].map(({ name }) => name))).toEqual([
      ["id"],
      ["id", "fee"],
      ["id", "volume"],
    ]);
  });

  test("can be awaited and logged, even on a type with a field called then", async () => {
    expect(inspect(await Pledge.select((p) => p.name))).toBe("{\n  name\n}");
    expect(String(await Pool.select((p) => p.id))).toBe("{\n  id\n}");
  });
});

describe("a mistake made from JavaScript throws before anything is sent", () => {
  const pools = (args) => (q) => q.pools(args, (p) => p.id);
  test.each([
    [
      "NoSuchField",
      "Pool",
      "pools.volumes",
      /Did you mean "volume"/,
      (q) => q.pools((p) => p.volumes),
    ],
    ["NoSuchArgument", "Query", "pools", /"frist".*Did you mean "first"/, pools({ frist: 1 })],
    [
      "NoSuchArgument",
      "Query",
      "pools",
      /where.or.0.token0_.symbl.*"symbol"/,
      pools({ where: { or: [{ token0_: { symbl: "" } }] } }),
    ],
    [
      "InvalidArgumentType",
      "Query",
      "pools",
      /"where.fee" cannot be "5"/,
      pools({ where: { fee: "5" } }),
    ],
    ["InvalidArgumentType", "Query", "pools", /32-bit/, pools({ where: { fee: 2 ** 31 } })],
    ["InvalidArgumentType", "Query", "pools", /Did you mean "fee"/, pools({ orderBy: "fees" })],
    [
      "InvalidArgumentType",
      "Query",
      "swaps",
      /safe integer/,
      (q) => q.swaps({ where: { amount: 1e18 } }, (s) => s.id),
    ],
    [
      "InvalidArgumentType",
      "Query",
      "swaps",
      /hex digits/,
      (q) => q.swaps({ where: { id: "0xabc" } }, (s) => s.id),
    ],
    ["MissingArgument", "Query", "pool", /"id" is missing/, (q) => q.pool((p) => p.id)],
    [
      "MissingArgument",
      "Query",
      "pools",
      /Every branch is unset/,
      pools({ where: { or: [{ fee: undefined }] } }),
    ],
    [
      "SelectionsNotSupported",
      "Pool",
      "pools.fee",
      /Int has no fields/,
      (q) => q.pools((p) => p.fee((f) => f.x)),
    ],
    [
      "EmptySelection",
      "Pool",
      "pools.token0",
      /No field of Token/,
      (q) => q.pools((p) => p.token0),
    ],
    [
      "ConflictingFields",
      "Query",
      "pools",
      /different arguments/,
      (q) => pools({ first: 2 })(pools({ first: 1 })(q)),
    ],
    [
      "ValidationError",
      "Pool",
      "pools",
      /Pool can never be Event/,
      (q) => q.pools(Event.select((e) => e.id)),
    ],
    ["ValidationError", "Query", "", /not a valid name/, (q) => q.$as("a b", pools({}))],
  ])("%s on %s at %s: %s", async (kind, on, path, message, select) => {
    const error = await failureOf(() => query(select));
    expect(error).toBeInstanceOf(SelectionError);
    expect(error).toMatchObject({ on, path, message: expect.stringMatching(message) });
    expect(error.error).toBeInstanceOf(runtime[kind]);
  });

  test("a selection from another generated file", () => {
    const other = runtime.defineOperation(runtime.defineSchema(schema.compact), "query");
    expect(() => other((q) => q.pools(Pool.select((p) => p.id)))).toThrow(
      /belongs to another schema/,
    );
  });

  test("arithmetic on a variable", () => {
    expect(() => query((q, { n }) => q.pools({ first: n + 1 }, (p) => p.id))).toThrow(
      /no value until/,
    );
  });
});

describe("a variable", () => {
  const it = query((q, { memo, min }) =>
    q.swaps({ first: 5, where: { or: [{ memo }, { amount_gt: min }] } }, (s) => s.id),
  );

  test("that is unset drops its filter, and null is sent", () => {
    expect(sent(it, { min: 5n })).toContain('where: {or: [{amount_gt: "5"}]}');
    expect(sent(it, { memo: null })).toContain("where: {or: [{memo: null}]}");
  });

  test("is checked when it is given", () => {
    expect(() => sent(it, { min: 1.5 })).toThrow(/where.or.1.amount_gt/);
    expect(() => sent(it, { mim: 5n, memo: "" })).toThrow(/no variable "mim".*Did you mean "min"/);
    expect(() => sent(it, {})).toThrow(/Every branch is unset/);
  });
});

test("a schema of a later format says what to upgrade", () => {
  expect(() => runtime.defineSchema({ ...schema.compact, format: 2 })).toThrow(
    /Upgrade typed-subgraph/,
  );
});

test("a Big compares by its value with <, and keeps every digit as text", () => {
  const digits = `9.${"1".repeat(33)}`;
  expect([
    new Big(9) < new Big(10),
    new Big(9).plus(0) > new Big(10),
    `${new Big(digits)}`,
  ]).toEqual([true, false, digits]);
});

test("what is no query is refused with the way to make one", async () => {
  const client = createClient({ url: "http://127.0.0.1" });
  for (const it of [runtime._.pools(runtime._.id), Pool.select((p) => p.id), {}]) {
    await expect(client.execute(it)).rejects.toThrow(/Expected a query. Wrap a selection/);
    await expect(runtime.watch(client, it).next()).rejects.toThrow(/Expected a query/);
    await expect(runtime.count(client, it)).rejects.toThrow(/Expected a query/);
  }
});
