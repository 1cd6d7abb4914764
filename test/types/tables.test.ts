import { describe, expect, test } from "vitest";
import { createApp, dex } from "./app.js";

const app = createApp();
app.add(dex, "dex.ts");

const PRELUDE = `
  import { constant, count, createClient, dateOf, lookup, tokenUnits, watch } from "typed-subgraph";
  import type { Big, Hex, Vars } from "typed-subgraph";
  import { table, tableRows, tables, values } from "typed-subgraph/tables";
  import { Mint, Swap, paths, query } from "./dex.js";
  const client = createClient({ url: "/" });
  const swaps = paths.Query.swaps({ first: 5 });
  const { pools, mints, burns, events } = paths.Query;
  const price = Swap.synthetic((s) => s.amount0, (s) => s.amount0.toFixed());
`;

function compiles(name: string, code: string) {
  const file = app.add(PRELUDE + code);
  test(name, () => expect(file.errors()).toEqual([]));
}

function gives(name: string, call: string, expected: string) {
  compiles(name, `const found = await ${call}; is<${expected}>()(found);`);
}

function refuses(name: string, code: string, reason: RegExp) {
  const file = app.add(PRELUDE + code);
  test(name, () => expect(file.errors().join("\n")).toMatch(reason));
}

describe("a table's rows", () => {
  gives(
    "are named after their paths, and null only where a cell can be",
    `table(client, [swaps.id, swaps.memo, swaps.pool.token0.symbol, swaps.referrer.id, swaps.pool.tags])`,
    `{ swaps_id: Hex; swaps_memo: string | null; swaps_pool_token0_symbol: string;
       swaps_referrer_id: Hex | null; swaps_pool_tags: string[] }[]`,
  );
  gives(
    "name their source, where there are several",
    `table({ a: client, b: client }, { id: swaps.id }, (name) => ({ block: { a: 1, b: 2 }[name] }))`,
    `{ source: "a" | "b"; id: Hex }[]`,
  );
  gives(
    "have null cells under a nested list and under a fragment",
    `table(client, { pool: pools.id, at: pools.events({ first: 1 }).timestamp, minted: pools.events.$on("Mint").amount })`,
    `{ pool: string; at: bigint | null; minted: bigint | null }[]`,
  );
  gives(
    "hold synthetic fields and paths that extend others",
    `table(client, { price: swaps.$get(price), kind: swaps.$get(constant("SWAP")), fee: swaps.$get(paths.Swap.pool).fee })`,
    `{ price: string; kind: "SWAP"; fee: number }[]`,
  );
  gives(
    "spell out an object as its non-list fields",
    `table(client, [paths.Query.audits])`,
    `{ audits_id: string; audits_score: number; audits_pool_id: string }[]`,
  );
  gives(
    "number the columns that share a name",
    `table(client, [paths.Query.pool({ id: "a" }).fee, paths.Query.pool({ id: "b" }).fee])`,
    `{ pool_fee: number | null; pool_fee_2: number | null }[]`,
  );
  gives(
    "work with awkward names",
    `table(client, [paths.Query.promises.then, paths.Query.promises.name, paths.Query.promises.catch.constructor])`,
    `{ promises_then: string; promises_name: string; promises_catch_constructor: string | null }[]`,
  );
  compiles(
    "stream",
    `for await (const row of tableRows(client, [swaps.tick])) is<{ swaps_tick: number }>()(row);`,
  );
});

describe("several tables", () => {
  const sources = `[[client, { id: mints.id, to: mints.recipient }], [client, { id: burns.id }]]`;
  gives("keep their own types", `tables(${sources})`, `[{ id: Hex; to: Hex }[], { id: Hex }[]]`);
  gives("join by name", `tables(${sources}, { concat: true })`, `{ id: Hex; to: Hex | null }[]`);
  gives(
    "of sibling lists have null in each other's columns",
    `tables(client, [mints.id, burns.amount], { concat: true })`,
    `{ mints_id: Hex | null; burns_amount: bigint | null }[]`,
  );
});

gives(
  "values nest as their lists do",
  `values(client, [swaps.tick, pools.swaps.referrer.rank, paths.Query.pool({ id: 1 }).tags])`,
  `[number[], (number | null)[][], string[] | null]`,
);

gives(
  "ready-made fields are null only where their input can be",
  `client.execute(query((q) => q.swaps((s) => s.$with({
     at: dateOf(paths.Swap.timestamp),
     units: tokenUnits(paths.Swap.amount, paths.Swap.pool.token0.decimals),
     refund: tokenUnits(paths.Swap.refund, 18),
     name: lookup(paths.Swap.pool.id, { a: 1 }, { default: null }),
     priced: lookup(price, new Map([["1", true]])),
   }))))`,
  `{ swaps: { at: Date; units: Big; refund: Big | null; name: number | null; priced: boolean }[] }`,
);

compiles(
  "orderBy takes a path",
  `paths.Query.swaps({ orderBy: paths.Swap.pool.fee });
   query((q) => q.swaps({ orderBy: paths.Swap.timestamp }, (s) => s.id));`,
);

compiles(
  "count, watch and rows take their queries' types",
  `is<number>()(await count(client, paths.Query.swaps({ where: { tick: 1 } })));
   const one = query((q, vars: Vars<{ id: string }>) => q.pool({ id: vars.id }, (p) => p.tags.volume.swaps((s) => s.tick)));
   for await (const { pool } of watch(client, one, { variables: { id: "a" } })) is<Big>()(pool!.volume);
   for await (const row of client.rows(one, { variables: { id: "a" } })) is<{ tick: number }>()(row);
   for await (const row of client.rows(query((q) => q.pools((p) => p.fee)))) is<{ fee: number }>()(row);`,
);

describe("the compiler refuses", () => {
  refuses("an unknown step", `swaps.pol`, /'pol' does not exist/);
  refuses("an unknown argument", `pools({ frist: 1 })`, /'frist' does not exist/);
  refuses("a step past a missing argument", `paths.Query.pool.fee`, /'fee' does not exist/);
  refuses("an order that the list lacks", `pools({ orderBy: paths.Swap.tick })`, /"tick"/);
  refuses("an extension from another type", `swaps.$get(paths.Pool.fee)`, /No overload matches/);
  refuses("a synthetic field of another type", `mints.$get(price)`, /No overload matches/);
  refuses("a date from a list", `dateOf(paths.Pool.swaps.timestamp)`, /not assignable/);
  refuses("counting a nested list", `count(client, pools.swaps)`, /No overload matches/);
  refuses(
    "a call without its variables",
    `client.execute(query((q, vars: Vars<{ id: string }>) => q.pool({ id: vars.id }, (p) => p.id)))`,
    /not assignable|Expected 2/,
  );
});

test("an app that emits declarations can export paths and tables", () => {
  const file = app.add(`${PRELUDE}
    export const fee = swaps.pool.fee;
    export const minted = events.$on("Mint");
    export const at = dateOf(paths.Swap.timestamp);
    export const rows = await table(client, [fee]);
  `);
  expect(file.errors()).toEqual([]);
  expect(file.declarations()).not.toContain("/src/");
});
