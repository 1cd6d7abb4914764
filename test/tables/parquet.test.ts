import { buffer } from "node:stream/consumers";
import { expect, test } from "vitest";
import { createClient, Schema } from "typed-subgraph";
import { table, tableRows, toParquet } from "typed-subgraph/tables";
import { paths } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";
import { describeWithServer, stack } from "../support/stack.js";
import { askDuckDb, readParquet, saved } from "./duckdb.js";

const TYPES = {
  id: "VARCHAR",
  index: "INTEGER",
  amount: "VARCHAR",
  amount1: "VARCHAR",
  executedAt: "TIMESTAMP WITH TIME ZONE",
  nonce: "BIGINT",
  exactInput: "BOOLEAN",
  side: "VARCHAR",
  memo: "VARCHAR",
  refund: "VARCHAR",
};
const names = Object.keys(TYPES);
const columnsOf = (swaps) => Object.fromEntries(names.map((name) => [name, swaps[name]]));

describeWithServer("DuckDB reads from Parquet", () => {
  const client = () => createClient({ url: stack.standard });

  test("every row of a subgraph, with every digit and microsecond", async () => {
    const swaps = paths.Query.swaps({ first: Infinity, orderBy: "index" });
    const { rows } = await readParquet(
      toParquet(tableRows(client(), columnsOf(swaps))),
      "* replace (epoch_us(executedAt) as executedAt)",
    );
    expect(rows).toEqual(
      model().swaps.map((swap) => Object.fromEntries(names.map((name) => [name, swap[name]]))),
    );
  });

  test.each([
    ["exact", "VARCHAR", "VARCHAR"],
    ["decimal", "DECIMAL(38,0)", "DECIMAL(38,18)"],
    ["float", "DOUBLE", "DOUBLE"],
  ] as const)("the schema's types with no rows, as %s", async (numbers, whole, part) => {
    const swaps = paths.Query.swaps({ where: { tick: 999 } });
    const empty = await table(client(), { ...columnsOf(swaps), tags: swaps.pool.tags });
    expect(await readParquet(toParquet(empty, { numbers }))).toEqual({
      types: { ...TYPES, amount: whole, refund: whole, amount1: part, tags: "VARCHAR[]" },
      rows: [],
    });
  });

  test("the type that a codec gives, in a column of nulls", async () => {
    const schema = await Schema.fromUrl(stack.standard, { scalars: { BigInt: "Date" } });
    const { refund } = schema.paths.Query.swaps({ first: 2, where: { refund: null } });
    expect(await readParquet(toParquet(await table(client(), { refund })))).toEqual({
      types: { refund: "TIMESTAMP WITH TIME ZONE" },
      rows: [{ refund: null }, { refund: null }],
    });
  });
});

test("lists, nulls and any text survive, under any name", async () => {
  const rows = [
    { "a.b": [[1, null], [], null], order: "\u{1F600}\0\x1b\n", list: [] },
    { "a.b": null, order: "", list: ["日本語", null] },
  ];
  expect((await readParquet(toParquet(rows))).rows).toEqual(rows);
});

test("row groups are compressed, and their statistics lose no row to a filter", async () => {
  const rows = Array.from({ length: 25_000 }, (_, n) => ({
    n: BigInt(n - 12_000),
    pad: `${n}`.padEnd(99),
  }));
  const path = await saved(toParquet(rows, { numbers: "decimal" }));
  const groups = await askDuckDb(
    `select compression, row_group_num_rows::int size, total_compressed_size * 4 < total_uncompressed_size small
     from parquet_metadata($1) where path_in_schema = 'pad'`,
    path,
  );
  expect(groups.rows).toEqual(
    [10_000, 10_000, 5000].map((size) => ({ compression: "SNAPPY", size, small: true })),
  );
  const found = await askDuckDb(
    "select count(*) n from read_parquet($1) where n between -2500 and 99",
    path,
  );
  expect(found.rows).toEqual([{ n: "2600" }]);
});

test("a file with no column is refused", async () => {
  await expect(buffer(toParquet([]))).rejects.toThrow(/needs a column/);
});
