import { describe, expect, test } from "vitest";
import { Big, createClient, defineSchema, toPlain } from "typed-subgraph";
import { parse } from "typed-subgraph/parse";
import { schema } from "../../generated/dex.js";
import { describeWithServer, post, postRaw, stack } from "../support/stack.js";

const where = (filter) => `{ swaps(first: 5, where: { ${filter} }) { index } }`;
const events = (mint, burn) =>
  `{ events(first: 70) { __typename ... on Mint { ${mint} } ... on Burn { ${burn} } } }`;
const run = (text, variables) =>
  createClient({ url: stack.capped }).execute(parse(schema, text), { variables });

describeWithServer("parse takes what graph-node answers rightly", () => {
  test.each([
    [where('id_gt: ""')],
    [where('id_gt: "F0", sender_contains: "ab"')],
    [where('amount_gt: "+5", amount_lt: "1_000_000_000_000_000_000_000", nonce_gt: "+5"')],
    [where('amount0_gt: "+1.5", amount1_lt: "1_000"')],
    [where('side: "Buy", index_gt: 5, index_gt: 5')],
    ["{ __typename swaps(first: 2, first: 2) { __a: index } }"],
    ["query __A @cached { swaps(first: 2) { ...F } } fragment F on Swap @x { index }"],
    ["query ($a: Int = 1, $a: Int = 1) { swaps(first: $a) { index @x(a: $a) } }"],
    ["{ mints(first: 2) { amount ... on Burn { amount: reason } } }"],
    ["{ events(first: 2) { id ... on Pool { fee } } }"],
    ["query ($by: Pool_orderBy) { swaps(first: 2, orderBy: $by) { id } }", { by: "id" }],
    ["query ($w: Mint_filter) { events(first: 2, where: $w) { id } }", { w: { id_gt: "ab" } }],
    [events("x: amount", "x: reason")],
    [events("x: pool { y: fee }", "x: trader { y: id }")],
    [events("x: positions { id }", "x: pool { fee }")],
    [events("x: pool { swaps(first: 60) { index } }", "x: reason")],
    [events("... on Event { x: timestamp }", "x: reason")],
  ])("%s", async (text, variables) => {
    expect(toPlain(await run(text, variables))).toEqual(
      await post(stack.unlimited, text, variables),
    );
  });

  test("and decodes a key by the type of each row", async () => {
    const rows = (
      await run(events("x: amount y: pool { z: fee }", "x: reason y: pool { z: volume }"))
    ).events;
    const wire = await post(
      stack.unlimited,
      events("amount pool { fee }", "reason pool { volume }"),
    );
    expect(new Set(rows.map((it) => it.__typename)).size).toBe(2);
    expect(rows.map(({ x, y }) => [x, y.z])).toEqual(
      wire.events.map(({ amount, reason, pool }) =>
        amount ? [BigInt(amount), pool.fee] : [reason, new Big(pool.volume)],
      ),
    );
  });
});

describeWithServer("parse also takes what can mean only one thing", () => {
  test.each([
    ["amount_lt: 1e20", 'amount_lt: "100000000000000000000"'],
    ['amount_lt: "2.5E+19"', 'amount_lt: "25000000000000000000"'],
    ["nonce_gt: 4e18", 'nonce_gt: "4000000000000000000"'],
    ['id_gt: "0XF0"', 'id_gt: "0xf0"'],
    ['executedAt: "2023-11-14T22:14:20.000222Z"', 'executedAt: "1700000060000222"'],
  ])("%s", async (typed, exact) => {
    const expected = await post(stack.unlimited, where(exact));
    expect(expected.swaps).not.toEqual([]);
    expect((await postRaw(stack.unlimited, where(typed))).errors).toHaveLength(1);
    expect(toPlain(await run(where(typed)))).toEqual(expected);
  });
});

describe("parse refuses what graph-node would refuse or misread", () => {
  test.each([
    [where('id_gt: "abc"'), /even number of hex digits/],
    [where("id_gt: 12"), /hex digits/],
    [where("amount_gt: 1.5"), /digits/],
    [where("amount_gt: 1e-1"), /digits/],
    [where('amount_gt: ""'), /digits/],
    [where("nonce_gt: 1e19"), /64 bits/],
    [where("index: 1, index: 2"), /given twice/],
    ["{ swaps { pool } }", /No field of Pool/],
    ["{ swaps { id ... on Nope { id } } }", /can never be Nope/],
    ["{ swaps { id ... on Pool { nope } } }", /no field "nope"/],
    ["query ($w: String) { swaps(where: $w) { id } }", /declared as String/],
    ["{ events { x: id ... on Mint { x: amount } } }", /different fields/],
    [events("x: amount ... on Event { x: id }", "id"), /different fields/],
    ["{ events { pool { x: id } ... on Mint { pool { x: fee } } } }", /different fields/],
    ["{ pools { swaps(first: 1) { id } } pools { swaps(first: 2) { id } } }", /different arg/],
  ])("%s", (text, message) => expect(() => parse(schema, text)).toThrow(message));
});

test("another kind of server is held to the specification", () => {
  const types = Object.entries(schema.compact.types).filter(([name]) => name !== "_Meta_");
  const other = defineSchema({
    ...schema.compact,
    types: { ...Object.fromEntries(types), Query: "type events:[Event!]!" },
  });
  const refusal = (text) => expect(() => parse(other, text));
  refusal("{ events { ... on Mint { x: amount } ... on Burn { x: reason } } }").toThrow(/types/);
  refusal("{ events { ... on Pool { fee } } }").toThrow(/can never be Pool/);
  refusal("query @cached { events { id } }").toThrow(/@cached is not supported/);
});
