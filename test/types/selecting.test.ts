import { describe, expect, test } from "vitest";
import { checked, createApp, dex } from "./app.js";

const app = createApp();
const client = app.add(checked(dex), "dex.ts");
app.add(dex, "twin.ts");

const IMPORTS = `
  import type { Big, Hex, Query, ResultOf, ShapeOf, Vars, VariablesOf } from "typed-subgraph";
  import { Burn, Event, Mint, Pool, Promise, Swap, Token, Trader, paths, query } from "./dex.js";
  import type { Pool_filter, PoolSelection, Side } from "./dex.js";
  import * as twin from "./twin.js";
  declare function run<Result, Variables>(it: Query<Result, Variables>): Result;
`;

function compiles(name: string, code: string) {
  const file = app.add(IMPORTS + code);
  test(name, () => expect(file.errors()).toEqual([]));
}

function shape(name: string, selection: string, expected: string) {
  compiles(name, `const set = ${selection}; is<${expected}>()(null! as ShapeOf<typeof set>);`);
}

function refuses(name: string, code: string, reason: RegExp) {
  const file = app.add(IMPORTS + code);
  test(name, () => expect(file.errors().join("\n")).toMatch(reason));
}

test("the generated file passes the strictest settings", () => {
  expect(client.errors()).toEqual([]);
});

describe("a result holds exactly what was selected", () => {
  shape(
    "scalars are decoded, with the schema's nullability",
    `Swap.select((s) => s.id.index.amount.amount0.executedAt.nonce.side.exactInput.memo.refund)`,
    `{ id: Hex; index: number; amount: bigint; amount0: Big; executedAt: bigint; nonce: bigint;
       side: Side; exactInput: boolean; memo: string | null; refund: bigint | null }`,
  );
  shape(
    "lists and nullable references",
    `Pool.select((p) => p.tags.audit((a) => a.score).swaps({ first: Infinity }, (s) => s.referrer((t) => t.rank)))`,
    `{ tags: string[]; audit: { score: number } | null; swaps: { referrer: { rank: number | null } | null }[] }`,
  );
  shape(
    "aliases",
    `Pool.select((p) => p.$as("cost", (p) => p.fee).$as("buys", (p) => p.swaps({ where: { side: "Buy" } }, (s) => s.tick)))`,
    `{ cost: number; buys: { tick: number }[] }`,
  );
  shape(
    "$scalars leaves out lists and references",
    `Pool.select((p) => p.$scalars)`,
    `{ id: string; fee: number; volume: Big }`,
  );
  shape(
    "a selection set stands for a callback, and spreads",
    `Pool.select((p) => p.token0(Token.select((t) => t.symbol)).$use(Pool.select((p) => p.fee).id))`,
    `{ token0: { symbol: string }; fee: number; id: string }`,
  );
  shape(
    "one field selected twice merges at every depth",
    `Pool.select((p) => p.swaps((s) => s.tick.referrer((t) => t.rank)).swaps((s) => s.memo.referrer((t) => t.label)))`,
    `{ swaps: { tick: number; memo: string | null; referrer: { rank: number | null; label: string | null } | null }[] }`,
  );
  shape(
    "awkward names",
    `Promise.select((p) => p.then.constructor.toString.name.default.valueOf.catch((c) => c.then))`,
    `{ then: string; constructor: string; toString: string | null; name: string; default: boolean;
       valueOf: bigint; catch: { then: string } | null }`,
  );
  compiles(
    "filters with awkward keys can be given and left out",
    `query((q) => q.promises({ where: { then: "a", constructor: "b", valueOf_gt: 1n } }, (p) => p.id));
     query((q) => q.promises({ where: { or: [{ name: "a" }, { toString: null }, {}] } }, (p) => p.id));`,
  );
  compiles(
    "a function can extend any selection",
    `const withFee = <R>(p: PoolSelection<R>) => p.fee;
     const plain = (p: PoolSelection) => p.volume;
     const result = run(query("Named", (q) => q.pools((p) => withFee(p.id)).pool({ id: 1 }, plain)));
     is<{ pools: { id: string; fee: number }[]; pool: { volume: Big } | null }>()(result);`,
  );
  compiles(
    "a choice of two selections has the fields that both have",
    `declare const more: boolean;
     const { pools } = run(query((q) => q.pools((p) => (more ? p.id.fee : p.id))));
     is<{ id: string }[]>()(pools);`,
  );
});

describe("conditional fields", () => {
  shape(
    "are optional",
    `Pool.select((p) => p.id.$if(true, (p) => p.volume.token0((t) => t.symbol)))`,
    `{ id: string; volume?: Big; token0?: { symbol: string } }`,
  );
  shape(
    "stay required where they are also selected outright",
    `Pool.select((p) => p.$if(true, (p) => p.id.swaps((s) => s.tick)).id.swaps((s) => s.index))`,
    `{ id: string; swaps: { tick?: number; index: number }[] }`,
  );
  shape(
    "under two conditions promise neither's fields",
    `Pool.select((p) => p.$if(true, (p) => p.token0((t) => t.symbol)).$if(false, (p) => p.token0((t) => t.name)))`,
    `{ token0?: { symbol?: string; name?: string } }`,
  );
  shape(
    "inside and around a fragment",
    `Event.select((e) => e.$on("Mint", (m) => m.$if(true, (m) => m.amount)).$if(true, (e) => e.$on("Burn", (b) => b.reason)))`,
    `{ __typename: "Mint"; amount?: bigint } | { __typename: "Burn"; reason?: string | null }`,
  );
});

describe("interfaces", () => {
  shape(
    "give one object without a fragment",
    `Event.select((e) => e.__typename.timestamp)`,
    `{ __typename: "Burn" | "Mint"; timestamp: bigint }`,
  );
  shape(
    "give a union by __typename, with the types that no fragment names",
    `Event.select((e) => e.$on("Mint", (m) => m.amount).id)`,
    `{ __typename: "Mint"; id: Hex; amount: bigint } | { __typename: "Burn"; id: Hex }`,
  );
  shape(
    "merge fragments with each other and with the fields around them",
    `Event.select((e) => e.pool((p) => p.id).$on("Mint", (m) => m.amount).$on("Event", (e) => e.$on("Mint", (m) => m.pool((p) => p.fee))))`,
    `{ __typename: "Mint"; amount: bigint; pool: { id: string; fee: number } } | { __typename: "Burn"; pool: { id: string } }`,
  );
  shape(
    "can be a fragment on an object",
    `Mint.select((m) => m.$on("Event", (e) => e.timestamp))`,
    `{ __typename: "Mint"; timestamp: bigint }`,
  );
  shape(
    "lend their selections to an implementer",
    `Pool.select((p) => p.mints(Event.select((e) => e.id.$on("Burn", (b) => b.reason))))`,
    `{ mints: { __typename: "Mint"; id: Hex }[] }`,
  );
  shape(
    "take an implementer's selection as a fragment",
    `Pool.select((p) => p.events(Mint.select((m) => m.amount)))`,
    `{ events: ({ __typename: "Mint"; amount: bigint } | { __typename: "Burn" })[] }`,
  );
  compiles(
    "narrow by __typename and by instanceof, which adds no field",
    `const { events, pools } = run(query((q) => q.events((e) => e.$on("Mint", (m) => m.amount)).pools((p) => p.id)));
     for (const e of events) {
       if (e.__typename === "Mint") is<bigint>()(e.amount);
       if (e instanceof Mint) is<{ __typename: "Mint"; amount: bigint }>()(e);
       if (e instanceof Event) is<"Mint" | "Burn">()(e.__typename);
     }
     for (const p of pools) {
       if (p instanceof Pool) same<keyof typeof p, "id">();
       else is<string>()(p.id);
     }`,
  );
});

describe("variables", () => {
  compiles(
    "are declared by Vars, and may stand at any depth",
    `type Declared = { id: string; min?: bigint; ids: Hex[]; where: Pool_filter; more: boolean };
     const it = query((q, vars: Vars<Declared>) =>
       q.pool({ id: vars.id }, (p) => p.$if(vars.more, (p) => p.fee))
        .swaps({ where: { or: [{ amount_gt: vars.min }, { id_in: vars.ids }, { pool_in: [vars.id, "a"] }, undefined] } }, (s) => s.tick)
        .pools({ where: vars.where }, (p) => p.id));
     same<VariablesOf<typeof it>, Declared>();
     same<ResultOf<typeof it>["pool"], { fee?: number } | null>();`,
  );
  compiles(
    "are an empty object when there are none",
    `const it = query((q) => q.pools((p) => p.id));
     const none: VariablesOf<typeof it> = {};`,
  );
  refuses(
    "are opaque",
    `query((q, vars: Vars<{ n: number }>) => q.pools({ first: vars.n + 1 }, (p) => p.id))`,
    /Operator '\+' cannot be applied/,
  );
  refuses(
    "must fit where they are used",
    `query((q, vars: Vars<{ n: string }>) => q.pools({ first: vars.n }, (p) => p.id))`,
    /Type 'Variable<string>' is not assignable/,
  );
  refuses(
    "cannot be optional for a required argument",
    `query((q, vars: Vars<{ id?: string }>) => q.pool({ id: vars.id }, (p) => p.id))`,
    /Type 'Variable<string \| undefined>' is not assignable/,
  );
  refuses(
    "must be declared",
    `query((q, vars: Vars<{ id: string }>) => q.pool({ id: vars.other }, (p) => p.id))`,
    /Property 'other' does not exist/,
  );
});

describe("synthetic fields", () => {
  shape(
    "have their function's type, and hide what they read",
    `Swap.select((s) => s.id.$with({
       price: Swap.synthetic((s) => s.amount0.amount1, (s) => s.amount1.div(s.amount0), { default: null }),
       memos: Swap.synthetic((s) => s.memo, (s) => [s.memo]),
     }))`,
    `{ id: Hex; price: Big | null; memos: (string | null)[] }`,
  );
  compiles(
    "with a default see no null, through references but not in lists",
    `Swap.synthetic(
       (s) => s.memo.referrer((t) => t.rank.referrals((s) => s.refund)),
       (s) => is<{ memo: string; referrer: { rank: number; referrals: { refund: bigint | null }[] } }>()(s),
       { default: 0 },
     );`,
  );
  shape(
    "can read each other, and move between an interface and its implementers",
    `Event.select((e) => e.$with({
       size: Mint.synthetic((m) => m.amount.$with({ at: Event.synthetic((e) => e.timestamp, (e) => Number(e.timestamp)) }), (m) => m.at),
     }))`,
    `{ __typename: "Mint"; size: number } | { __typename: "Burn" }`,
  );
  refuses(
    "belong to their type",
    `Pool.select((p) => p.$with({ x: Swap.synthetic((s) => s.tick, (s) => s.tick) }))`,
    /Type '"Swap"' is not assignable to type '"Pool"'/,
  );
  refuses(
    "cannot order a list",
    `const x = Swap.synthetic((s) => s.tick, (s) => s.tick);
     query((q) => q.swaps({ orderBy: x }, (s) => s.id))`,
    /Type 'SyntheticField<.*' is not assignable/,
  );
});

describe("the compiler refuses", () => {
  const pools = (args: string) => `query((q) => q.pools(${args}, (p) => p.id))`;
  refuses(
    "an unknown field",
    `Pool.select((p) => p.id.volumes)`,
    /'volumes' does not exist.*Did you mean 'volume'/,
  );
  refuses("an unknown argument", pools("{ frist: 1 }"), /'frist' does not exist/);
  refuses("an unknown filter", pools("{ where: { fee_gtt: 1 } }"), /'fee_gtt' does not exist/);
  refuses(
    "an unknown filter deep down",
    pools("{ where: { or: [{ token0_: { nope: 1 } }] } }"),
    /'nope' does not exist/,
  );
  refuses(
    "an operator that the field lacks",
    `query((q) => q.swaps({ where: { exactInput_gt: true } }, (s) => s.id))`,
    /'exactInput_gt' does not exist/,
  );
  refuses(
    "a missing argument",
    `query((q) => q.pool({}, (p) => p.id))`,
    /Property 'id' is missing/,
  );
  refuses("missing arguments", `query((q) => q.pool((p) => p.id))`, /Expected 2 arguments/);
  refuses(
    "a value of the wrong type",
    pools('{ where: { fee: "5" } }'),
    /'string' is not assignable/,
  );
  refuses("a null in a list", pools("{ where: { fee_in: [null] } }"), /'null' is not assignable/);
  refuses(
    "a null for a required argument",
    `query((q) => q.pool({ id: null }, (p) => p.id))`,
    /'null' is not assignable/,
  );
  refuses("an unknown order", pools('{ orderBy: "amount" }'), /'"amount"' is not assignable/);
  refuses(
    "a number for bytes",
    `query((q) => q.swaps({ where: { sender: 1 } }, (s) => s.id))`,
    /'number' is not assignable/,
  );
  refuses("an empty selection", `query((q) => q.pools((p) => p))`, /AtLeastOneField/);
  refuses("an empty query", `query((q) => q)`, /AtLeastOneField/);
  refuses("an object without a selection", `Pool.select((p) => p.token0)`, /not assignable/);
  refuses("a selection on a leaf", `Pool.select((p) => p.fee((f: never) => f))`, /not callable/);
  refuses(
    "reading an unselected field",
    `run(${pools("{}")}).pools[0]!.fee`,
    /'fee' does not exist on type '{ id: string; }'/,
  );
  refuses(
    "reading a fragment's field before narrowing",
    `run(query((q) => q.events((e) => e.$on("Mint", (m) => m.amount)))).events[0]!.amount`,
    /'amount' does not exist/,
  );
  refuses(
    "a fragment that can never apply",
    `Event.select((e) => e.$on("Pool", (p) => p.id))`,
    /'"Pool"' is not assignable/,
  );
  refuses(
    "another type's selection",
    `Pool.select((p) => p.token0(Trader.select((t) => t.id)))`,
    /'"Trader"' is not assignable to type '"Token"'/,
  );
  refuses(
    "another subgraph's selection, even with the same schema",
    `Pool.select((p) => p.token0(twin.Token.select((t) => t.id)))`,
    /\$brand/,
  );
  refuses(
    "another subgraph's synthetic field",
    `Pool.select((p) => p.$with({ x: twin.Pool.synthetic((p) => p.fee, (p) => p.fee) }))`,
    /\$brand/,
  );
});

describe("in an editor", () => {
  const file = app.add(`${IMPORTS}
    const result = run(query((q) => q.audits((a) => a.score./*builder*/tokens((t) => t.symbol.totalSupply))));
    /*result*/result.audits[0]!./*field*/tokens;
    paths.Query.audits./*path*/tokens;
  `);
  const description = "The tokens that the review covered.";

  test("a result shows as a flat object", () => {
    expect(file.hover("/*result*/").type).toBe(
      "const result: { audits: { score: number; tokens: { symbol: string; totalSupply: bigint | null; }[]; }[]; }",
    );
  });

  test.each(["builder", "path", "field"])(
    "go-to-definition on a %s reaches its description",
    (marker) => {
      expect(file.definition(`/*${marker}*/`)).toContain(
        `/** ${description} */ declare tokens: Token[];`,
      );
    },
  );

  test("a result's field shows its description", () => {
    expect(file.hover("/*field*/").docs).toBe(description);
  });
});

describe("an app that emits declarations", () => {
  const file = app.add(`
    import type { Vars } from "typed-subgraph";
    import { Event, Pool, Swap, query } from "./dex.js";
    export const price = Swap.synthetic((s) => s.amount0, (s) => s.amount0.toFixed());
    export const events = Event.select((e) => e.id.$on("Mint", (m) => m.amount).$if(true, (e) => e.pool((p) => p.fee)));
    export const pool = Pool.select((p) => p.$scalars.events(events).$as("all", (p) => p.swaps((s) => s.id.$with({ price }))));
    export const byId = query((q, vars: Vars<{ id: string }>) => q.pool({ id: vars.id }, pool));
    export const all = query((q) => q.pools(pool));
  `);

  test("can export queries, selections and synthetic fields by public names alone", () => {
    expect(file.errors()).toEqual([]);
    const modules = file.declarations().matchAll(/(?:import\(|from )"(.*?)"/g);
    expect(new Set([...modules].map(([, name]) => name))).toEqual(
      new Set(["typed-subgraph", "./dex.js"]),
    );
  });
});
