import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { tableFromIPC } from "@uwdata/flechette";
import { parse as parseCsv } from "csv-parse/sync";
import { expect, test } from "vitest";
import { folderWith } from "../codegen/load/folder.js";
import { exchangeFolder } from "../graph-node/build.js";
import { model } from "../graph-node/model.js";
import { CLI, cli, start } from "../support/cli.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";
import { exportHere } from "./export-here.js";

const SWAPS = "{ swaps(orderBy: index) { id amount pool { id } amount1 } }";
const NESTED = "{ pools { id swaps { index memo } } }";
const { swaps } = model();
const read = (folder, name) => readFileSync(join(folder, name), "utf8");

describeWithServer("export", () => {
  test("writes every row, with its columns in the query's order, and sums up", async () => {
    const folder = folderWith({});
    const said = await exportHere(stack.standard, SWAPS, join(folder, "swaps.csv"), "--all");
    expect(said).toMatch(/^Wrote 2,600 rows to .*swaps.csv in 2 requests, at block 64.\n$/);
    expect(readdirSync(folder)).toEqual(["swaps.csv"]);
    expect(parseCsv(read(folder, "swaps.csv"))).toEqual([
      ["swaps_id", "swaps_amount", "swaps_pool_id", "swaps_amount1"],
      ...swaps.map(({ id, amount, pool, amount1 }) => [id, amount, pool, amount1]),
    ]);
  });

  test("with --all lifts the default where first is an unset variable", async () => {
    const text = "query ($n: Int) { swaps(first: $n) { id } }";
    expect(await exportHere(stack.standard, text, join(folderWith({}), "a.csv"), "--all")).toMatch(
      /^Wrote 2,600 rows/,
    );
  });

  test("follows the file's extension, and warns where the default cuts a list short", async () => {
    const folder = folderWith({});
    const ids = swaps.slice(0, 100).map(({ id }) => id);
    expect(await exportHere(stack.standard, SWAPS, join(folder, "a.ARROW"))).toMatch(
      /warning: swaps has more than 100 rows.*--all/,
    );
    await exportHere(stack.standard, SWAPS, join(folder, "a.ndjson"));
    expect([...tableFromIPC(readFileSync(join(folder, "a.ARROW"))).getChild("swaps_id")]).toEqual(
      ids,
    );
    expect(
      read(folder, "a.ndjson")
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line).swaps_id),
    ).toEqual(ids);
  });

  test("takes files in UTF-16, variables with every digit, a block and a schema", async () => {
    const text =
      "query ($a: BigInt, $b: BigDecimal) { swaps(where: { amount: $a, amount0: $b }) { index } ticker: _meta { block { number } } }";
    const folder = folderWith({
      "my query.graphql": Buffer.from(`\uFEFF${text}\r\n`, "utf16le"),
      "vars.json": `\uFEFF{ "a": ${swaps[7].amount}, "b": ${swaps[7].amount0} }`,
    });
    const flags = [
      "--variables",
      join(folder, "vars.json"),
      "--block",
      "9",
      "--schema",
      join(exchangeFolder, "subgraph.yaml"),
    ];
    await exportHere(
      stack.strict,
      join(folder, "my query.graphql"),
      join(folder, "a.csv"),
      ...flags,
    );
    expect(read(folder, "a.csv")).toBe("swaps_index,ticker_block_number\n7,9\n");
  });

  test("prints CSV in a pipe, and sends headers and the key without showing it", () =>
    withProxy(stack.standard, {}, async ({ url, requests }) => {
      const args = [
        "export",
        "--url",
        url,
        "--query",
        "{ swaps(first: 2, orderBy: index) { index } }",
        "--header",
        "X-Team: a",
      ];
      expect(await cli(".", args, { GRAPH_API_KEY: "s3cret-key" })).toEqual({
        code: 0,
        stdout: "swaps_index\n0\n1\n",
        stderr: "Wrote 2 rows in 1 request, at block 64.\n",
      });
      for (const { headers } of requests)
        expect(headers).toMatchObject({ authorization: "Bearer s3cret-key", "x-team": "a" });
    }));

  test.skipIf(!existsSync("/usr/bin/script"))(
    "on a terminal aligns its rows, or shows progress",
    async () => {
      const onTerminal = async (text, more = "") => {
        const line = `${CLI.map((word) => `'${word}'`).join(" ")} export --url ${stack.standard} --query '${text}' ${more}`;
        return (await start(["script", "-qec", line, "/dev/null"], folderWith({})).ended).stdout;
      };
      const rows = await onTerminal(
        '{ t: traders(first: 1, where: { label: "日本語" }) { label n: rank } }',
      );
      const { t } = await post(
        stack.standard,
        '{ t: traders(first: 1, where: { label: "日本語" }) { rank } }',
      );
      expect(rows.split("\r\n").slice(0, 3)).toEqual([
        "t_label  t_n",
        "-------  ---",
        `日本語     ${t[0].rank}`,
      ]);
      expect(await onTerminal(SWAPS, "--all --out a.csv")).toMatch(
        /1,000 rows, 1 request, [\d.]+ MB, [\d,]+ rows\/s\r.*Wrote 2,600 rows/s,
      );
    },
  );
});

describeWithServer("an export that was broken off", () => {
  const unbroken = async (name) => {
    const folder = folderWith({});
    await exportHere(stack.standard, NESTED, join(folder, name), "--all");
    return read(folder, name);
  };

  test.each([
    ["SIGKILL", "a.csv"],
    ["SIGINT", "a.ndjson"],
  ])("by %s leaves the old %s, and resumes to the same bytes", (signal, name) =>
    withProxy(stack.capped, {}, async (proxy) => {
      const folder = folderWith({ [name]: "old" });
      const mark = join(folder, `${name}.partial.json`);
      const { child, ended } = start(
        [...CLI, "export", "--url", proxy.url, "--query", NESTED, "--all", "--out", name],
        folder,
      );
      proxy.hook = (_, { index }) => (index > 6 ? { fault: "hang" } : undefined);
      await expect.poll(() => existsSync(mark), { timeout: 30_000, interval: 10 }).toBe(true);
      child.kill(signal);
      const { stderr } = await ended;
      expect(child.signalCode).toBe(signal);
      expect(stderr).toMatch(signal === "SIGINT" ? /stopped.\n\d+ rows are kept.*--resume/ : /^$/);
      expect(read(folder, name)).toBe("old");
      appendFileSync(join(folder, `${name}.partial`), "half of a li");
      await exportHere(stack.capped, NESTED, join(folder, name), "--all", "--resume");
      expect(readdirSync(folder)).toEqual([name]);
      expect(read(folder, name)).toBe(await unbroken(name));
    }),
  );

  test("while it saved its progress leaves no stray file, and others' files stay", async () => {
    const others = [".a.csv.partial.json.notes.tmp", ".b.csv.partial.json.69e580d1.tmp"];
    const names = [".a.csv.partial.json.69e580d1.tmp", ...others];
    const folder = folderWith(Object.fromEntries(names.map((name) => [name, "{"])));
    await exportHere(stack.standard, "{ swaps(first: 1) { index } }", join(folder, "a.csv"));
    expect(readdirSync(folder).sort()).toEqual([...others, "a.csv"]);
  });

  test("in format 1 is still finished", async () => {
    const fixture = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");
    // Each start of the test server names its deployment anew.
    const { deployment } = (await post(stack.standard, "{ _meta { deployment } }"))._meta;
    const folder = folderWith({
      "a.csv.partial": fixture("swaps.csv.partial"),
      "a.csv.partial.json": fixture("swaps.csv.partial.json").replace("QmExample", deployment),
    });
    const text = "{ swaps(first: 120, orderBy: index) { index tick } }";
    expect(await exportHere(stack.standard, text, join(folder, "a.csv"), "--resume")).toMatch(
      /^Wrote 120 rows/,
    );
    expect(parseCsv(read(folder, "a.csv"), { from: 2, cast: true })).toEqual(
      swaps.slice(0, 120).map(({ index, tick }) => [index, tick]),
    );
  });

  test("by pruning goes on at a newer block only when asked to", () => {
    const errors = [{ message: "only has data starting at block number 65" }];
    const prune = (_, { index }) => (index === 2 || index === 4 ? { body: { errors } } : undefined);
    return withProxy(stack.standard, prune, async ({ url }) => {
      const out = join(folderWith({}), "a.csv");
      await expect(exportHere(url, SWAPS, out, "--all")).rejects.toThrow(/add --resume --advance/);
      expect(await exportHere(url, SWAPS, out, "--all", "--resume", "--advance")).toMatch(
        /warning: Block 64 was pruned.*Wrote 2,600 rows/s,
      );
    });
  });

  test("after it has left the block that was given, still resumes", () => {
    const pruned = { body: { errors: [{ message: "only has data starting at block number 61" }] } };
    const faults = { 3: pruned, 9: { status: 402 } };
    return withProxy(
      stack.capped,
      (_, { index }) => faults[index],
      async ({ url }) => {
        const text = "{ swaps(orderBy: index) { index } }";
        const args = [
          text,
          join(folderWith({}), "a.csv"),
          "--all",
          "--block",
          "60",
          "--advance",
          "--resume",
        ];
        await expect(exportHere(url, ...args)).rejects.toThrow(/add --resume/);
        expect(await exportHere(stack.standard, ...args)).toMatch(/Wrote 2,600 rows.*at block 64/);
      },
    );
  });

  test("by a lasting fault says how to go on, and only the same export can", () =>
    withProxy(
      stack.standard,
      (_, { index }) => (index > 1 ? { status: 402 } : undefined),
      async ({ url }) => {
        const out = join(folderWith({}), "a.csv");
        await expect(exportHere(url, NESTED, out, "--all")).rejects.toThrow(
          /quota.\n\d+ rows are kept.*add --resume/,
        );
        await expect(exportHere(stack.standard, SWAPS, out, "--resume")).rejects.toThrow(
          /another query/,
        );
        await exportHere(stack.standard, NESTED, out, "--all", "--resume");
        expect(readFileSync(out, "utf8")).toBe(await unbroken("a.csv"));
      },
    ));
});

describeWithServer("export refuses, and writes nothing for", () => {
  test.each([
    ["sibling lists", "{ mints { id } burns { id } }", "a.csv", [], /sibling lists/],
    ["a misspelt field", "{ swaps { amont } }", "a.csv", [], /Did you mean "amount"/],
    ["a missing file", "swaps.graphql", "a.csv", [], /no such file/],
    ["an unknown format", SWAPS, "a.xlsx", [], /End --out in .csv/],
    ["resuming Arrow", SWAPS, "a.arrow", ["--resume"], /CSV or NDJSON/],
    ["bad variables", SWAPS, "a.csv", ["--variables", "{a: 1}"], /JSON object/],
    [
      "an unknown block",
      SWAPS,
      "a.csv",
      ["--block", `0x${"1".repeat(64)}`],
      /no block with that hash/,
    ],
  ])("%s", async (_, text, name, more, message) => {
    const folder = folderWith({});
    await expect(exportHere(stack.standard, text, join(folder, name), ...more)).rejects.toThrow(
      message,
    );
    expect(readdirSync(folder)).toEqual([]);
  });
});
