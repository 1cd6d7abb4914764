import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readSources } from "../../src/cli/export/source-flags.js";
import { folderWith } from "../codegen/load/folder.js";
import { model } from "../graph-node/model.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";
import { askDuckDb } from "../tables/duckdb.js";
import { runHere } from "./export-here.js";

const from = (sources, text, ...more) =>
  runHere([
    ...Object.entries(sources).flatMap((it) => ["--source", it.join("=")]),
    "--query",
    text,
    ...more,
  ]);

/** Plays a deployment whose schema gives a field of `Swap` another type, or with none lacks it. */
const drifted =
  (name, type?) =>
  async ({ text }, { forward }) => {
    if (!text.includes("__schema")) return undefined;
    const reply = await forward();
    const swap = reply.body.data.__schema.types.find((it) => it.name === "Swap");
    swap.fields = swap.fields.flatMap((it) =>
      it.name !== name ? it : type ? { ...it, type } : [],
    );
    return reply;
  };
const required = (name) => ({ kind: "NON_NULL", ofType: { kind: "SCALAR", name } });

describe("--source", () => {
  test("is split at its first =, and takes its own block before the common one", () => {
    expect([...readSources(["a=http://x/?k=1", " BNB Chain = http://y"], ["7", "a=1_0"])]).toEqual([
      ["a", { url: "http://x/?k=1", block: { number: 10 } }],
      ["BNB Chain", { url: " http://y", block: { number: 7 } }],
    ]);
  });

  test.each([
    [["http://x/?key=s3cret"], [], /^Write each source as --source NAME=URL(?!.*s3cret)/],
    [["a="], [], /check that it is set/],
    [["a=http://x", "a=http://y"], [], /Two sources are called a/],
    [["base=http://x"], ["bsae=1"], /bsae, which is no source. Did you mean "base"/],
    [["a=http://x"], ["1", "2"], /given twice/],
  ])("refuses %j with the blocks %j", (sources, blocks, message) => {
    expect(() => readSources(sources, blocks)).toThrow(message);
  });
});

describeWithServer("export from several sources", () => {
  test("merges deployments that differ in rows and in head", () =>
    withLiveChain(async (live) => {
      const text = "{ swaps(first: 60, orderBy: index, orderDirection: desc) { index id } }";
      const small = (await post(live.url, text)).swaps.map((it) => ({ ...it, source: "small" }));
      const big = model().swaps.map((it) => ({ ...it, source: "big" }));
      // The block at which the big one has about as many rows as the small one.
      const block = +big[Math.min(small[0].index, big.length - 1)].blockNumber;
      const lines = [...big.filter((it) => +it.blockNumber <= block), ...small]
        .sort((a, b) => b.index - a.index || (a.id < b.id) - (a.id > b.id))
        .slice(0, 60)
        .map(({ source, index, id }) => `${source},${index},${id}\n`);
      const { stdout } = await from(
        { big: stack.capped, small: live.url },
        text,
        "--block",
        `big=${block}`,
      );
      expect(stdout).toBe(`source,swaps_index,swaps_id\n${lines.join("")}`);
    }));

  test("writes every row of each to Parquet", async () => {
    const out = join(folderWith({}), "a.parquet");
    const sources = { a: stack.standard, b: stack.unlimited };
    await from(sources, "{ swaps { index } }", "--all", "--block", "b=9", "--out", out);
    const sql =
      "select source, count(distinct swaps_index)::int n from read_parquet($1) group by 1 order by 1";
    expect((await askDuckDb(sql, out)).rows).toEqual([
      { source: "a", n: 2600 },
      { source: "b", n: model().swaps.filter((it) => +it.blockNumber <= 9).length },
    ]);
  });

  test("says once that a pasted first came back full", async () => {
    const sources = { a: stack.standard, b: stack.unlimited };
    const { stderr } = await from(sources, "{ swaps(first: 5) { index } }", "--all");
    expect(stderr).toMatch(
      /^warning: swaps came back full at first: 5.*\nWrote 5 rows in 2 requests/,
    );
  });

  test("pages each by its own schema, so a key that is nullable in one loses no row", () =>
    withProxy(stack.capped, drifted("memo", required("String")), async ({ url }) => {
      const text = "{ swaps(orderBy: memo, where: { index_lt: 900 }) { index } }";
      const blocks = ["--block", "strict=1"];
      const { stdout } = await from({ strict: url, loose: stack.capped }, text, "--all", ...blocks);
      expect(
        model()
          .swaps.slice(0, 900)
          .filter(({ memo }) => memo === null).length,
      ).toBeGreaterThan(50);
      expect(stdout.match(/^loose,/gm)).toHaveLength(900);
    }));

  test.each([
    ["lacks a field", drifted("tick"), /^A source failed.\n {2}b: Swap has no field "tick"/],
    [
      "has another type",
      drifted("tick", required("BigInt")),
      /swaps_tick is Int!? in a, but BigInt! in b/,
    ],
    ["refuses its key", () => ({ status: 401 }), /^A source failed.\n {2}b: .*HTTP 401/],
  ])("names the source that %s", (_, hook, message) =>
    withProxy(stack.standard, hook, async ({ url }) => {
      await expect(from({ a: stack.standard, b: url }, "{ swaps { tick } }")).rejects.toThrow(
        message,
      );
    }),
  );

  test("holds all of them together to --max-requests", () =>
    withProxy(stack.capped, {}, async ({ url, requests }) => {
      const sources = { a: url, b: url, c: url };
      const error = await failureOf(
        from(sources, "{ swaps { id } }", "--all", "--max-requests", "7"),
      );
      expect(error.message).toMatch(/Raise --max-requests/);
      expect(requests.length).toBeLessThanOrEqual(7);
    }));

  test.each([
    ["a misspelt field", "{ swaps { amont } }", [], /^Swap has no field "amont"/],
    ["a field beside the list", "{ swaps { id } _meta { deployment } }", [], /no place for _meta/],
    ["--url", "{ swaps { id } }", ["--url", "http://127.0.0.1"], /--source cannot go with --url/],
    ["--resume", "{ swaps { id } }", ["--resume"], /--source cannot go with --resume/],
  ])("refuses %s", async (_, text, more, message) => {
    await expect(from({ a: stack.standard, b: stack.capped }, text, ...more)).rejects.toThrow(
      message,
    );
  });
});
