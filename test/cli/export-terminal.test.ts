import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse as parseCsv } from "csv-parse/sync";
import stringWidth from "string-width";
import { expect, test } from "vitest";
import { Big } from "typed-subgraph";
import { alignedEncoder } from "../../src/cli/export/aligned.js";
import { folderWith } from "../codegen/load/folder.js";
import { withProxy } from "../support/proxy.js";
import { randomSource } from "../support/random.js";
import { describeWithServer, stack } from "../support/stack.js";
import { exportHere, runHere } from "./export-here.js";

const aligned = (rows, room) => {
  const headings = Object.keys(rows[0]).map((name) => ({ name }));
  return alignedEncoder(room, () => {})({ headings, rows, offset: 0 }, true).split("\n");
};

test("a cut cell keeps both ends of text, and the magnitude of a number", () => {
  const rows = [
    { id: "0x1234567890abcdef", n: 123456789012345n, x: new Big("12.3456789012") },
    { id: "日本語日本語日本語", n: -(10n ** 30n), x: new Big("0.000000000000012") },
  ];
  expect(aligned(rows, 34).slice(2, 4)).toEqual([
    "0x123…cdef  1.234…e+14  12.345678…",
    "日本…本語       -1e+30     1.2e-14",
  ]);
});

test("no line is wider than the terminal", () => {
  const random = randomSource(1);
  const cell = () =>
    random.chance(0.5)
      ? random.pick(["a", "語", "😀", "\x1b", "e\u0301"]).repeat(random.int(0, 30))
      : -(7n ** BigInt(random.int(0, 90)));
  for (let round = 0; round < 100; round++) {
    const room = random.int(1, 100);
    const row = Object.fromEntries(
      Array.from({ length: random.int(1, 12) }, (_, n) => [`column_${n}`, cell()]),
    );
    expect(Math.max(...aligned([row], room).map((line) => stringWidth(line)))).toBeLessThanOrEqual(
      room,
    );
  }
});

describeWithServer("on a terminal", () => {
  test("a table that was cut says so, after its rows", async () => {
    const args = ["--url", stack.standard, "--query", "{ swaps(first: 3) { id sender amount } }"];
    const narrow = await runHere(args, 60);
    expect(narrow.stdout.split("\n").map((line) => line.length)).toEqual([60, 60, 60, 60, 60, 0]);
    expect(narrow.stderr).toMatch(/^The table was cut.*--format csv.*\nWrote 3 rows/);
    expect((await runHere(args, 300)).stderr).toMatch(/^Wrote 3 rows/);
  });

  test("control codes are spelled out, and a file or a pipe gets them as they are", () => {
    const memo = "a\x1b]0;title\x07\rb\r\nc\x9b2J\x7f\u202e";
    const plant = async (_, { forward }) => {
      const reply = await forward();
      for (const swap of reply.body.data.swaps ?? []) swap.memo = memo;
      return reply;
    };
    return withProxy(stack.standard, plant, async ({ url }) => {
      const text = "{ swaps(first: 1) { memo } }";
      const args = ["--url", url, "--query", text];
      for (const format of [[], ["--format", "csv"], ["--format", "ndjson"]]) {
        const { stdout } = await runHere([...args, ...format], 200);
        expect(stdout).toContain("\\u001b]0;title");
        expect(stdout).not.toMatch(/[^\n -~]/);
      }
      const out = join(folderWith({}), "a.csv");
      await exportHere(url, text, out);
      expect(parseCsv(readFileSync(out))).toEqual([["swaps_memo"], [memo]]);
      expect((await runHere(args)).stdout).toBe(readFileSync(out, "utf8"));
    });
  });

  test("progress goes on from the rows that were kept", async () => {
    const out = join(folderWith({}), "a.csv");
    const text = "{ swaps(first: 1500, orderBy: index) { index } }";
    const args = ["--url", stack.standard, "--query", text, "--out", out, "--resume"];
    await expect(runHere([...args, "--max-requests", "2"])).rejects.toThrow(/1000 rows are kept/);
    expect((await runHere(args, 100)).stderr).toMatch(
      /^1,000 rows, 0 requests, 0.0 MB, 0 rows\/s\r.*1,500 rows, \d requests?, [\d.]+ MB, [\d,]+ rows\/s/,
    );
  });
});
