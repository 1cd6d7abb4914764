import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readFlags, readShard } from "../../src/cli/export/flags.js";
import { folderWith } from "../codegen/load/folder.js";
import { model } from "../graph-node/model.js";
import { describeWithServer, stack } from "../support/stack.js";
import { askDuckDb } from "../tables/duckdb.js";
import { exportHere } from "./export-here.js";

test.each(["0/8", "9/8", "3", "3/0", "-1/8", "1.5/8", "1/100001", "3 of 8"])(
  "--shard refuses %j",
  (text) => {
    expect(() => readShard(text)).toThrow(/as in 3\/8. Parts count from 1/);
  },
);

test("--shard needs one block that stays", () => {
  const args = ["--query", "{ a }", "--shard", "1/2"];
  expect(() => readFlags(args)).toThrow(/--shard needs --block/);
  expect(() => readFlags([...args, "--block", "1", "--advance"])).toThrow(
    /cannot go with --advance/,
  );
});

describeWithServer("export --shard", () => {
  const at = (block, shard) => ["--all", "--block", `${block}`, "--shard", shard];
  const swapsAt = (block) => model().swaps.filter(({ blockNumber }) => +blockNumber <= block);

  test("writes equal parts that join, though each server has other caps", async () => {
    const folder = folderWith({});
    const text = "{ swaps(orderBy: timestamp) { index } }";
    for (const [index, url] of [stack.standard, stack.capped, stack.unlimited].entries()) {
      await exportHere(url, text, join(folder, `${index}.parquet`), ...at(20, `${index + 1}/3`));
    }
    const sql =
      "select list(swaps_index order by file_row_number) part from read_parquet($1, filename = true, file_row_number = true) group by filename order by filename";
    const parts = (await askDuckDb(sql, join(folder, "*.parquet"))).rows.map(({ part }) => part);
    const expected = swapsAt(20).sort(
      (a, b) => a.timestamp - b.timestamp || (a.id < b.id ? -1 : 1),
    );
    expect(parts.flat()).toEqual(expected.map(({ index }) => index));
    for (const { length } of parts) expect(Math.abs(length - expected.length / 3)).toBeLessThan(1);
  });

  test("resumes to the end of its own part, and not as another part", async () => {
    const out = join(folderWith({}), "a.csv");
    const run = (shard, ...more) =>
      exportHere(
        stack.standard,
        "{ swaps(orderBy: index) { index } }",
        out,
        ...at(64, shard),
        "--resume",
        ...more,
      );
    let said = "";
    for (let most = 2; !said.includes("are kept"); most++) {
      said = await run("1/2", "--max-requests", `${most}`).then(expect.unreachable, String);
      expect(said).toMatch(/Raise --max-requests/);
    }
    await expect(run("2/2")).rejects.toThrow(/other options/);
    await run("1/2");
    const lines = model()
      .swaps.slice(0, 1300)
      .map(({ index }) => `${index}\n`);
    expect(readFileSync(out, "utf8")).toBe(`swaps_index\n${lines.join("")}`);
  });

  test("writes the header of an empty part", async () => {
    const out = join(folderWith({}), "a.csv");
    await exportHere(stack.standard, "{ swaps(first: 1) { index } }", out, ...at(9, "3/3"));
    expect(readFileSync(out, "utf8")).toBe("swaps_index\n");
  });

  test("refuses a query with no root list", async () => {
    const out = join(folderWith({}), "a.csv");
    await expect(
      exportHere(stack.standard, "{ _meta { deployment } }", out, ...at(9, "1/3")),
    ).rejects.toThrow(/^--shard needs exactly one root list/);
  });
});
