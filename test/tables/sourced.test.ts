import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { createClient } from "typed-subgraph";
import { AcrossError } from "typed-subgraph/across";
import { table, tableRows, toCsv } from "typed-subgraph/tables";
import { paths, query } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";

describeWithServer("a table of several sources", () => {
  const blocks = { late: 9, early: 4 };
  const options = (name) => ({ block: blocks[name] });
  const connect = (early = stack.capped) => ({
    late: createClient({ url: stack.standard }),
    early: createClient({ url: early, retries: 0, pageSize: 50 }),
  });

  test("merges a root list in its order, and first applies to the whole", async () => {
    const swaps = paths.Query.swaps({ first: 300, orderBy: "index", orderDirection: "desc" });
    const rows = await table(connect(), { index: swaps.index, pool: swaps.pool.id }, options);
    const all = Object.entries(blocks).flatMap(([source, block]) =>
      model()
        .swaps.filter(({ blockNumber }) => +blockNumber <= block)
        .map(({ index, pool }) => ({ source, index, pool })),
    );
    expect(rows).toEqual(all.sort((a, b) => b.index - a.index).slice(0, 300));
    expect(new Set(rows.map(({ source }) => source)).size).toBe(2);
  });

  test("keeps each row's nested rows together, and a row that has none", async () => {
    const pools = query((q) =>
      q.pools({ first: 8 }, (p) => p.id.swaps({ first: 120 }, (s) => s.index)),
    );
    const expected = [];
    for (const [source, block] of Object.entries(blocks)) {
      const found = await post(
        stack.unlimited,
        `{ pools(first: 8, block: { number: ${block} }) { id swaps(first: 120) { index } } }`,
      );
      expected.push(...found.pools.map((pool) => ({ source, ...pool })));
    }
    const lines = expected
      .sort((a, b) => (a.id > b.id) - (a.id < b.id))
      .slice(0, 8)
      .flatMap(({ source, id, swaps }) =>
        (swaps.length ? swaps : [{ index: "" }]).map(({ index }) => `${source},${id},${index}\n`),
      );
    expect(await text(toCsv(tableRows(connect(), pools, options)))).toBe(
      `source,pools_id,pools_swaps_index\n${lines.join("")}`,
    );
  });

  test("gives each source in turn where there is no root list", async () => {
    const block = paths.Query.ticker({ id: "ticker-0" }).blockNumber;
    expect(await table(connect(), { block }, options)).toEqual([
      { source: "late", block: 9 },
      { source: "early", block: 4 },
    ]);
  });

  test("has its columns with no rows", async () => {
    const rows = await table(connect(), [paths.Query.swaps({ where: { index: -1 } }).id]);
    expect(await text(toCsv(rows))).toBe("source,swaps_id\n");
  });

  test.each([
    ["a merge", () => paths.Query.swaps({ first: Infinity }).id],
    [
      "sources in turn",
      () => paths.Query.pool({ id: model().swaps[0].pool }).swaps({ first: Infinity }).id,
    ],
  ])("names the source that fails in %s, and has no checkpoint", (_, path) =>
    withProxy(
      stack.capped,
      (_, { index }) => (index ? { status: 503 } : undefined),
      async ({ url }) => {
        const error = await failureOf(table(connect(url), [path()]));
        expect(error).toBeInstanceOf(AcrossError);
        expect(Object.keys(error.errors)).toEqual(["early"]);
        expect(error.errors.early.checkpoint).toBeUndefined();
      },
    ),
  );

  test("refuses a column that it would have to leave null, or to overwrite", async () => {
    const { id } = paths.Query.swaps;
    const block = paths.Query.ticker({ id: "ticker-0" }).blockNumber;
    await expect(table(connect(), [id, block])).rejects.toThrow(/no place for ticker.blockNumber/);
    await expect(table(connect(), { source: id })).rejects.toThrow(/own column source.*Rename/);
  });
});
