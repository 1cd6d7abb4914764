import { parse as parseText } from "graphql";
import { describe, expect, test } from "vitest";
import { _, createClient, defineSchema, startQuery, ValidationError } from "typed-subgraph";
import { parse } from "typed-subgraph/parse";
import { Pool, query, schema } from "../../generated/dex.js";
import { failureOf } from "../support/failure.js";
import { describeWithServer, post, stack } from "../support/stack.js";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join(" ");
const nest = (count, inner, wrap) => Array.from({ length: count }).reduce((it) => wrap(it), inner);
const sent = (it, variables) => startQuery(it, { variables }).next().query;
const swaps = (where) => query((q) => q.swaps({ where }, (s) => s.id));
const filtered = (where) => parse(schema, `{ swaps(where: { ${where} }) { id } }`);
const byFilter = query((q, { where }) => q.swaps({ where }, (s) => s.id));

/** Fragments on `Pool` that each spread the next one twice. */
const doubling = (count, twice = (next) => `${next} ${next}`, last = "id") =>
  `{ pools(first: 2) { ...F0 } } fragment F${count} on Pool { ${last} } ` +
  times(count, (index) => `fragment F${index} on Pool { ${twice(`...F${index + 1}`)} }`);

/** A root field and `depth - 1` levels inside it. */
const deepText = (depth) =>
  `{ promises { ${nest(depth - 2, "id", (inner) => `catch { ${inner} }`)} } }`;

const cyclic = { and: [] };
cyclic.and.push(cyclic, cyclic);
const deep = nest(100_000, {}, (inner) => ({ and: [inner] }));
const shared = nest(40, { index: 1 }, (inner) => ({ or: [inner, inner] }));

const json = defineSchema({
  format: 1,
  query: "Query",
  types: { Query: "type a:Int@0", JSON: "scalar" },
  templates: ["value:JSON"],
});
const byJson = parse(json, "query ($value: JSON) { a(value: $value) }");

async function expectRefusal(task, message) {
  const error = await failureOf(task);
  expect(error).toBeInstanceOf(ValidationError);
  expect(error.message).toMatch(message);
  expect(error.message.length).toBeLessThan(1000);
}

describe("fragments that multiply are refused", () => {
  const aliased = (next) => `a: audit { pool { ${next} } } b: audit { pool { ${next} } }`;
  const long = `swaps(where: { index_in: [${times(20_000, String)}] }) { id }`;
  test.each([
    ["twelve that double", doubling(12), /spreads in the fragment F0 add more than 5000/],
    ["sixty that double", doubling(60), /spreads in the fragment F0/],
    ["under aliases", doubling(30, aliased), /spreads in the fragment F0/],
    ["few, around a long list", doubling(7, undefined, long), /copy more than 1000000 values/],
    [
      "a wide one, spread often",
      `{ pools { ${"...F ".repeat(400)} } } fragment F on Pool { ${times(400, (i) => `a${i}: id`)} }`,
      /more than 100000 selections/,
    ],
    ["a long chain", doubling(5000, (next) => next), /more than 100 levels deep/],
    ["a cycle", doubling(2, undefined, "...F0"), /F0 is not defined, or spreads itself/],
  ])("%s", async (_, text, message) => {
    await expectRefusal(() => parse(schema, text), message);
    await expectRefusal(() => parse(schema, parseText(text)), message);
    await expectRefusal(() => sent(parse(schema, text, { check: false })), message);
  });

  test("as are selection sets that do", async () => {
    const twice = (set) => {
      const audit = (p) => p.audit((a) => a.pool(set));
      return Pool.select((p) => p.$as("a", audit).$as("b", audit));
    };
    await expectRefusal(() => nest(40, (p) => p.id, twice), /more than 100000 selections/);
  });
});

describe("what is too deep, or contains itself, is refused", () => {
  const endless = (p) => p.catch(endless);
  const list = nest(100_000, "1", (inner) => `[${inner}]`);
  test.each([
    ["a selection that calls itself", () => query((q) => q.promises(endless))],
    ["the same with no schema", () => String(_.promises(endless))],
    ["a long chain of selectors", () => query(_.promises(nest(20_000, _.id, (it) => _.catch(it))))],
    ["text one level over", () => parse(schema, deepText(101))],
    ["text far over", () => parse(schema, deepText(100_000))],
    ["a list in text", () => filtered(`index_in: ${list}`)],
    ["a variable's type", () => parse(schema, `query ($a: ${list}) { pools { id } }`)],
    ["a request body", () => parse(schema, `{ "query": "{ a }", "variables": ${list} }`)],
    ["a cyclic filter", () => swaps(cyclic)],
    ["a deep filter", () => swaps(deep)],
    ["a cyclic filter with no schema", () => String(_.swaps({ where: cyclic }, _.id))],
    ["a cyclic variable", () => sent(byFilter, { where: cyclic })],
    ["a deep variable", () => sent(byFilter, { where: deep })],
    ["a cyclic value of a JSON scalar", () => sent(byJson, { value: cyclic })],
    ["a deep value of a JSON scalar", () => sent(byJson, { value: deep })],
    [
      "a cyclic variable of raw text",
      () => createClient({ url: "http://127.0.0.1" }).execute("{ a }", { variables: cyclic }),
    ],
  ])("%s", (_, task) => expectRefusal(task, /100 levels/));

  test("and the next query is not affected", () => {
    expect(sent(parse(schema, deepText(100))).match(/catch/g)).toHaveLength(98);
  });
});

test.each([
  ["a filter", () => swaps(shared)],
  ["a variable", () => sent(byFilter, { where: shared })],
  ["a value of a JSON scalar", () => sent(byJson, { value: shared })],
])("%s that doubles its own parts is refused", (_, task) =>
  expectRefusal(task, /repeats its own parts/),
);

test.each([
  ["a BigInt in text", () => filtered("amount_gt: 1e10000000"), /exponent within ±10000/],
  ["a BigDecimal in text", () => filtered('amount0_gt: "1e-10000000"'), /exponent/],
  ["a list in text", () => filtered(`amount_in: [${"1e9999 ".repeat(20_000)}]`), /4000000 digits/],
  ["a variable", () => sent(byFilter, { where: { amount_gt: "1e999999999" } }), /exponent/],
  ["a string of digits", () => swaps({ amount_gt: "9".repeat(150_001) }), /at most 150000 digits/],
  ["a bigint", () => swaps({ amount_gt: 1n << 50_000_000n }), /at most 150000 digits/],
  [
    "a request body",
    () =>
      sent(
        parse(
          schema,
          `{ "query": "query ($m: BigInt) { swaps(where: { amount: $m }) { id } }",
             "variables": { "m": 1e10000000 } }`,
        ),
      ),
    /exponent/,
  ],
])("a number without bound is refused: %s", (_, task, message) => expectRefusal(task, message));

describeWithServer("what is large but within the limits is answered", () => {
  test.each([
    ["ten fragments that double", doubling(10), "{ pools(first: 2) { id } }"],
    ["forty levels", deepText(40)],
    ["a thousand aliases", `{ pools(first: 2) { ${times(1000, (i) => `a${i}: fee`)} } }`],
    [
      "a filter of fifteen levels",
      `{ swaps(where: ${nest(15, "{ index: 3 }", (inner) => `{ and: [${inner}] }`)}) { id } }`,
    ],
  ])("%s", async (_, text, plain = text) => {
    const result = await createClient({ url: stack.standard }).execute(parse(schema, text));
    expect(result).toEqual(await post(stack.unlimited, plain));
  });
});
