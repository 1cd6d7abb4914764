import { describe, expect, test } from "vitest";
import { createApp, dex } from "./app.js";

const app = createApp({ skipLibCheck: true, noErrorTruncation: false });
app.add(dex, "dex.ts");

const HEAD = `
  import { Big, count, createClient, watch, type Query, type Vars } from "typed-subgraph";
  import { paths, Pool, query, type PoolSelection } from "./dex.js";
  const client = createClient({ url: "/" });
  const byPool = query((q, vars: Vars<{ poolId: string; min?: bigint }>) =>
    q.swaps({ where: { pool: vars.poolId, amount_gt: vars.min } }, (s) => s.id));
`;

/** The code has one error, whose message matches and stays short. */
function says(code: string, reason: RegExp) {
  const file = app.add(HEAD + code);
  test(code, () => {
    const messages = file.errors().map((error) => error.slice(error.indexOf("\n") + 1));
    expect(messages).toEqual([expect.stringMatching(reason)]);
    expect(messages[0]).not.toMatch(/No overload|parameter of type 'string/);
    expect(messages[0]!.length).toBeLessThan(800);
  });
}

function compiles(name: string, code: string) {
  const file = app.add(HEAD + code);
  test(name, () => expect(file.errors()).toEqual([]));
}

describe.each(["execute", "pages", "rows"])("%s names the variable", (method) => {
  says(`client.${method}(byPool)`, /'poolId' is missing/);
  says(`client.${method}(byPool, {})`, /'variables' is missing.*poolId/);
  says(`client.${method}(byPool, { variables: { min: 1n } })`, /'poolId' is missing/);
  says(`client.${method}(byPool, { variables: { poolID: "" } })`, /Did you mean to write 'poolId'/);
});

describe.each(["count", "watch"])("%s names the variable", (name) => {
  says(`${name}(client, byPool, { variables: { min: 1n } })`, /'poolId' is missing/);
  says(`${name}(client, byPool)`, /'poolId' is missing/);
});

describe("execute", () => {
  const wrong = app.add(`${HEAD}client.execute(byPool, { variables: { poolId: 5 } })`);
  test("marks the variable that has the wrong type", () => {
    expect(wrong.errors()).toEqual([
      "poolId: 5 } })\nType 'number' is not assignable to type 'string'.",
    ]);
  });

  compiles(
    "still takes text, type arguments and optional options",
    `type Data = Record<string, unknown>;
     is<Data>()(await client.execute("{ a }", { variables: { a: 1 } }));
     // @ts-expect-error: text is sent as it is
     await client.execute("{ a }", { block: 5 });
     is<Data>()(await client.execute(JSON.parse("")));
     export const send = <Text extends string>(text: Text) => client.execute(text);
     declare const untyped: Query<{ a: 1 }, any>;
     is<{ a: 1 }>()(await client.execute(untyped, { block: 5 }));
     is<{ a: 1 }>()(await client.execute(untyped));
     await count(client, paths.Query.swaps({ where: { index: 1 } }), { block: 5 });
     await count(client, JSON.parse(""));
     declare const loose: Query<{ a: 1 }, { b?: 2 }>;
     declare const options: { variables?: { b?: 2 } } | undefined;
     is<{ a: 1 }>()(await client.execute(loose));
     is<{ a: 1 }>()(await client.execute(loose, options));
     is<{ a: 1 }>()(await client.execute<{ a: 1 }, { b?: 2 }>(loose));
     is<{ pools: { id: string }[] }>()(await client.execute(query((q) => q.pools((p) => p.id))));`,
  );
});

describe("a reference that is not called says to call it", () => {
  const advice = /Call token0 with a selection/;
  says("query((q) => q.pools((p) => p.id.token0.symbol))", advice);
  says("query((q) => q.pools((p) => p.id.token0))", advice);
  says("Pool.select((p) => p.token0.fee)", advice);
  says("query((q) => q.pools)", /Call pools with a selection/);
  says("query((q) => q.pool.id)", /Call pool with its arguments and a selection/);
});

describe("a wrong call of a field gives one error", () => {
  says("query((q) => q.pools({ first: 1 }))", /Expected 2 arguments/);
  says("query((q) => q.pools({ frist: 1 }, (p) => p.id))", /'frist' does not exist/);
  says("query((q) => q.pools({ where: { fee: '' } }, (p) => p.id))", /Optional<number>/);
  says("query((q) => q.pools((p) => p))", /AtLeastOneField/);
});

compiles(
  "a field takes its arguments and its selection in every form",
  `declare const loose: any;
   declare const some: { first?: number };
   const id = Pool.select((p) => p.id);
   type Ids = { id: string }[];
   const run = <Result>(it: Query<Result, never>) => null! as Result;
   is<Ids>()(run(query((q) => q.pools(id))).pools);
   is<Ids>()(run(query((q) => q.pools({}, id))).pools);
   is<Ids>()(run(query((q) => q.pools(some, (p) => p.id))).pools);
   is<Ids>()(run(query((q) => q.pools(loose, (p) => p.id))).pools);
   is<{ id: string }>()(run(query((q) => q.swaps((s) => s.pool({}, (p) => p.id)))).swaps[0]!.pool);
   query((q) => q.pools(loose).swaps({ first: 1 }, loose));
   export const top = <Args extends { first: number }>(args: Args) => query((q) => q.pools(args, (p) => p.id));
   export const of = <R extends {}>(select: (p: PoolSelection) => PoolSelection<R>) => query((q) => q.pools(select));
   export const set = <R extends {}>(select: PoolSelection<R>) => query((q) => q.pools(select));
   is<Ids>()(run(of((p) => p.id)).pools);
   is<Ids>()(run(set(id)).pools);`,
);

describe("a hover", () => {
  const file = app.add(`${HEAD}
    query((q) => q./*root*/pools({ where: { /*key*/fee_gt: 1 } }, (p) =>
      p./*reference*/token0((t) => t./*list*/pools((p) => p.id)).id)./*one*/swap({ id: "" }, (s) => s.id));
  `);
  test.each([
    ["list", "The pools whose first token this is."],
    ["root", "A market between two tokens."],
    ["reference", "A token that can be traded."],
    ["one", "One trade in a pool."],
    ["key", "The fee, in hundredths of a basis point."],
  ])("on a %s shows the description of the field, or else of its type", (marker, description) => {
    expect(file.hover(`/*${marker}*/`).docs).toBe(description);
  });
});

describe("completion", () => {
  const file = app.add(`${HEAD}
    query((q) => q.pools({ /*arguments*/ }, (p) => p.token0((t) => t./*fields*/)));
    query((q) => q.pools({ /*unfinished*/ }));
    query((q) => q.pools({ where: { /*keys*/ } }, (p) => p.id));
    client.execute(byPool, { variables: { /*variables*/ } });
  `);

  test.each(["arguments", "unfinished"])("offers a field's arguments and no more: %s", (marker) => {
    expect(file.completions(`/*${marker}*/`).sort()).toEqual(
      "block first orderBy orderDirection skip subgraphError where".split(" "),
    );
  });

  test.each([
    ["fields", ["symbol", "pools"]],
    ["keys", ["fee", "fee_gt", "fee_not_in", "token0_"]],
    ["variables", ["poolId", "min"]],
  ])("offers %s", (marker, names) => {
    const offered = file.completions(`/*${marker}*/`);
    expect(names.filter((name) => !offered.includes(name))).toEqual([]);
  });
});

describe("go-to-definition on a filter key", () => {
  const file = app.add(`${HEAD}
    query((q) => q.pools({ where: { /*bare*/fee: 1, /*range*/fee_gt: 1, /*list*/fee_not_in: [1],
      /*child*/token0_: { /*inner*/symbol_contains_nocase: "" } } }, (p) => p.id));
  `);
  test.each([
    ["bare", "declare fee: number;"],
    ["range", "declare fee: number;"],
    ["list", "declare fee: number;"],
    ["inner", "declare symbol: string;"],
    ["child", "token0_?:"],
  ])("reaches the field of a %s key", (marker, line) => {
    expect(file.definition(`/*${marker}*/`)).toEqual([expect.stringContaining(line)]);
  });
});

compiles(
  "what people type is accepted",
  `let last = "";
   query((q, vars: Vars<{ address: \`0x\${string}\`; block: bigint }>) =>
     q.trader({ id: vars.address, block: { number: 60n } }, (t) => t.id)
      .swaps({ block: { number_gte: vars.block }, where: { sender: vars.address, id_gt: last,
        id_not_in: ["ab"], executedAt_gt: "2024-01-01", _change_block: { number_gte: 1n } } }, (s) => s.id));`,
);

describe("an app that emits declarations", () => {
  const file = app.add(`
    import { Big, createClient } from "typed-subgraph";
    import { Pool, query } from "./dex.js";
    export const volumes = query((q) => q.pools((p) => p.volume));
    export const double = Pool.synthetic((p) => p.volume, (p) => p.volume.times(2).round(1));
    export const made = [new Big(1).plus(2), Big(3)];
    export const fetched = createClient({ url: "/" }).execute(volumes);
    export const raw = createClient({ url: "/" }).execute("{ a }");
  `);
  test("names Big and untyped data through this package", () => {
    expect(file.errors()).toEqual([]);
    expect(file.declarations()).toMatch(/volume: Big/);
    expect(file.declarations()).toContain('raw: Promise<import("typed-subgraph").Data>');
    expect(file.declarations()).not.toMatch(/big\.js|Big\.Big/);
  });

  compiles(
    "and mixes it with numbers of big.js itself",
    `import BigJs from "big.js";
     export const ours: Big = new BigJs(1).plus(new Big(2));
     export const theirs: BigJs = ours;
     export const make: BigJs.BigConstructor = Big;`,
  );
});
