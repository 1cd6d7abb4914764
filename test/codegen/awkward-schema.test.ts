import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { startQuery } from "typed-subgraph";
import { generate, GenerateError, loadSchema } from "typed-subgraph/codegen";
import { checked, createApp } from "../types/app.js";
import { expectValidOperations, importCompiled } from "./run-generated.js";

const { schema } = await loadSchema(
  fileURLToPath(new URL("fixtures/awkward.graphql", import.meta.url)),
);
const warnings = [];
const app = createApp();
const plain = app.add(
  checked(await generate(schema, { onWarning: (it) => warnings.push(it) })),
  "plain.ts",
);
const scalars = { DateTime: "./codecs.js#seconds", BigDecimal: "number", JSON: "unknown" };
const mapped = app.add(checked(await generate(schema, { scalars })), "mapped.ts");
const codecs = app.add(
  `export const seconds = {
    decode: (wire: unknown) => ({ seconds: Date.parse(wire as string) / 1000 }),
    encode: ({ seconds }: { seconds: number }) => new Date(seconds * 1000).toISOString(),
  };`,
  "codecs.ts",
);
const program = app.add(`
  import type { Query, Vars } from "typed-subgraph";
  import { class$, mutation, paths, Pool, query, type default$, type PoolSelection$ } from "./mapped.js";
  declare function run<Result, Variables>(it: Query<Result, Variables>): Result;

  const more = (p: PoolSelection$) => p.dayData((d) => d.data((p) => p.length.prototype.select));
  const { pool } = run(query((q) => q.pool({ by: { id: 1 } }, (p) => p.grid.created.price.extra.avatar({ size: 1 }).$use(more))));
  is<(number[] | null)[] | null>()(pool!.grid);
  is<{ seconds: number }>()(pool!.created);
  is<number | null>()(pool!.price);

  const kinds: default$[][] = [["new"]];
  query((q, vars: Vars<{ after: { seconds: number } }>) => q.pools({ where: { not: { any: [{ after: vars.after, kinds }] } } }, (p) => p.id));
  for (const it of run(query((q) => q.anything((a) => a.$on("Named", (n) => n.name).$on("class", (c) => c.id)))).anything ?? []) {
    if (it instanceof Pool) is<string>()(it.name);
    if (it instanceof class$) is<string | null>()(it.id);
  }
  is<{ rename: { name: string } }>()(run(mutation((m) => m.rename({ name: "a" }, (p) => p.name))));
  paths.query.pool({ by: { name: "a" } }).avatar({ size: 2 });

  // @ts-expect-error: @oneOf takes exactly one key
  query((q) => q.pool({ by: { id: 1, name: "a" } }, (p) => p.id));
  // @ts-expect-error: the codec decides what an argument takes
  query((q) => q.pools({ where: { after: "2020" } }, (p) => p.id));
  // @ts-expect-error: a leaf with a required argument must be called
  query((q) => q.pools((p) => p.avatar));

  query((q) => q.pools((p) => p.old));
`);

/** Runs a query on one given response. */
function exchange(it, variables, data) {
  const run = startQuery(it, { variables });
  const request = run.next();
  run.receive(request, { data });
  return { request, result: run.take() };
}

describe("a schema of awkward names and shapes", () => {
  test("gives a file that passes strict tsc, and types a program exactly", () => {
    expect([...plain.errors(), ...mapped.errors(), ...program.errors()]).toEqual([]);
    expect(program.deprecations()).toEqual(["old"]);
  });

  test("loads, keeps descriptions as comments, and builds valid operations", async () => {
    const client = await importCompiled(plain.path);
    expect(Object.keys(client)).toEqual(
      expect.arrayContaining(["query$", "paths$", "string$", "pool", "Pool", "_Pool", "Lonely"]),
    );
    expect(client).not.toHaveProperty("broken");
    expectValidOperations(client, schema, 150);
  });
});

describe("scalars", () => {
  test("that are unknown are reported once, with the line that maps each", () => {
    expect(warnings).toEqual([expect.stringMatching(/DateTime: "Date",.*\n.*JSON: "unknown",/)]);
  });

  test("that are unknown carry any JSON both ways", async () => {
    const { query } = await importCompiled(plain.path);
    const json = { "not a name": [1.5, null, { a: true }] };
    const it = query((q, { filter }) => q.pools((p) => p.extra({ filter })));
    const { request, result } = exchange(it, { filter: json }, { pools: [{ extra: json }] });
    expect([Object.values(request.variables), result]).toEqual([
      [json],
      { pools: [{ extra: json }] },
    ]);
  });

  test("that are mapped go through their codec in arguments, variables and results", async () => {
    await importCompiled(codecs.path);
    const { query } = await importCompiled(mapped.path);
    const it = query((q, { after }) =>
      q.pools({ where: { after, not: { after: { seconds: 1 } } } }, (p) => p.created.price),
    );
    const { request, result } = exchange(
      it,
      { after: { seconds: 2 } },
      { pools: [{ created: "1970-01-01T00:00:03Z", price: "0.5" }] },
    );
    expect(request.query).toContain(
      '{after: "1970-01-01T00:00:02.000Z", not: {after: "1970-01-01T00:00:01.000Z"}}',
    );
    expect(result).toEqual({ pools: [{ created: { seconds: 3 }, price: 0.5 }] });
  });

  test("cannot be mapped to what would not work", async () => {
    await expect(
      generate(schema, { scalars: { BigDecimal: "bigint" }, onWarning() {} }),
    ).rejects.toThrow(GenerateError);
  });
});
