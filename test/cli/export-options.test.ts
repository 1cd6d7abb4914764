import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { CommandError } from "../../src/cli/command.js";
import { readBlock } from "../../src/cli/export/flags.js";
import { parseVariables } from "../../src/cli/export/variables.js";
import { reworded } from "../../src/cli/export/wording.js";
import { REMEDIES } from "../../src/errors/errors.js";
import { folderWith } from "../codegen/load/folder.js";
import { model } from "../graph-node/model.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack } from "../support/stack.js";
import { askDuckDb } from "../tables/duckdb.js";
import { exportHere, runHere } from "./export-here.js";

const { swaps } = model();
const printed = (text, ...more) => runHere(["--url", stack.standard, "--query", text, ...more]);

describe("--variables", () => {
  test("keeps every digit, and takes any space outside its strings", () => {
    expect(
      parseVariables(
        '{\u00a0"a":\t1e18, "b": [0.1, 1.00000000000000000001], "c": "\u00a0“1e99999”,]"}',
      ),
    ).toEqual({
      a: `1${"0".repeat(18)}`,
      b: [0.1, "1.00000000000000000001"],
      c: "\u00a0“1e99999”,]",
    });
  });

  test("may stand in a Markdown fence", () => {
    expect(parseVariables('```json\r\n{"a": "```"}\r\n```\n')).toEqual({ a: "```" });
  });

  test.each([
    ["a word of another language", '{"m": None}', /word that JSON lacks/],
    ["a huge exponent", '{"m":1e10000000}', /1e10000000, whose exponent is too large/],
    ["a tiny one", '{"m":-1e-10000000}', /exponent is too large/],
    ["one beyond a float", `{"m":1e${"9".repeat(400)}}`, /exponent is too large/],
    ["many large ones", `{"m":[${Array(3000).fill("1e6000")}]}`, /exponent is too large/],
    ["a trailing comma", '{"m": 1, }', /trailing comma/],
    ["one in a list", '{"m": ["“",\n]}', /trailing comma/],
    ["smart quotes", "{“m”: 1}", /smart quotes/],
    ["single quotes", "{'m': 1}", /single quotes/],
    ["a bare key", "{m: 1}", /key in double quotes/],
    ["a comment", '{"m": 1 // it\'s one\n}', /comment/],
    ["deep nesting", `{"m":${"[".repeat(100_000)}${"]".repeat(100_000)}}`, /more than 64 deep/],
    ["an open string", `{"m":"${'\\"'.repeat(100_000)}`, /must be a JSON object/],
    ["a list", "[{}]", /must be a JSON object/],
  ])("refuses %s", (_, text, message) => {
    expect(() => parseVariables(text)).toThrow(message);
  });
});

describe("--block", () => {
  test.each(["19_000_000", "19,000,000", " 19000000 ", "#19 000 000"])("takes %j", (text) => {
    expect(readBlock(text)).toEqual({ number: 19_000_000 });
  });

  test.each([
    "latest",
    "-1",
    "NaN",
    " ",
    "1.5",
    "19.000",
    "1,5",
    "1e3",
    "_1",
    "0x10",
    "2147483648",
  ])("refuses %j", (text) => expect(() => readBlock(text)).toThrow(/^--block takes/));
});

test("the library's advice is given in the command's terms", () => {
  // The command has no maxLag, so it never sees the error stale.
  const advice = Object.values({ ...REMEDIES, stale: "" })
    .map(reworded)
    .join(" ");
  expect(advice.match(/\b[a-z]+[A-Z]\w+|checkpoint|parse\(|generate/g)).toEqual(["subgraphError"]);
});

describeWithServer("export", () => {
  test("takes a space before a URL, or the URL from the environment", async () => {
    const text = "{ swaps(first: 1, orderBy: index) { index } }";
    const spaced = await runHere([
      "--url",
      ` ${stack.standard}\n`,
      "--query",
      text,
      "--block",
      "1_0",
    ]);
    expect(spaced).toEqual({
      stdout: "swaps_index\n0\n",
      stderr: "Wrote 1 row in 1 request, at block 10.\n",
    });
    vi.stubEnv("SUBGRAPH_URL", stack.standard);
    const { stdout } = await runHere(["--query", text]).finally(vi.unstubAllEnvs);
    expect(stdout).toBe(spaced.stdout);
  });

  const SEVENTH = "query One($n: Int = 7) { swaps(where: { index: $n }) { index } }";
  const BODY = JSON.stringify({
    query: `${SEVENTH} query B { pools { id } }`,
    operationName: "One",
    variables: { n: 8 },
  });
  test.each([
    ["a fence", `\`\`\`graphql\n${SEVENTH}\n\`\`\``, [], 7],
    ["a gql tag", `const ONE = gql\`${SEVENTH}\`;`, [], 7],
    ["non-breaking spaces", SEVENTH.replaceAll(" ", "\u00a0"), [], 7],
    ["a request's body", BODY, [], 8],
    ["a body whose variables the flag overrides", BODY, ["--variables", '{"n": 9}'], 9],
  ])("takes a query that was pasted with %s", async (_, text, more, index) => {
    expect((await printed(text, ...more)).stdout).toBe(`swaps_index\n${index}\n`);
  });

  test.each([
    ["a root list over several pages", "{ swaps(first: 1100) { index } }", ["swaps"]],
    ["a list that had room", "{ swaps(first: 2601) { index } }", []],
    ["a variable", "query ($n: Int = 3) { all: swaps(first: $n) { index } }", ["all"]],
    ["a nested list", "{ pools { swaps(first: 2) { index } } }", ["pools.swaps"]],
    ["nested lists that are full only together", "{ pools { swaps(first: 2500) { index } } }", []],
  ])("with --all says which first came back full: %s", async (_, text, lists) => {
    const { stderr } = await printed(text, "--all");
    expect(stderr.match(/\S+(?= came back full at first)/g) ?? []).toEqual(lists);
  });

  test("writes Parquet whose numbers add up, and whose times are times", async () => {
    const out = join(folderWith({}), "a.parquet");
    const text = "{ swaps(first: 500, orderBy: index) { blockNumber timestamp } }";
    await exportHere(
      stack.standard,
      text,
      out,
      "--numbers",
      "decimal",
      "--scalar",
      "swaps_timestamp=Date",
    );
    const sql =
      "select sum(swaps_blockNumber) total, epoch(max(swaps_timestamp)) latest from read_parquet($1)";
    const some = swaps.slice(0, 500);
    expect((await askDuckDb(sql, out)).rows).toEqual([
      {
        total: String(some.reduce((sum, swap) => sum + +swap.blockNumber, 0)),
        latest: Math.max(...some.map((swap) => +swap.timestamp)),
      },
    ]);
  });

  test.each([
    ["{ swaps(first: 1, block: { number: 5 }) { id } }", ["swaps"]],
    [
      "query ($b: Block_height = { number: 5 }) { old: swaps(first: 1, block: $b) { id } }",
      ["old"],
    ],
    ["query ($b: Block_height) { swaps(first: 1, block: $b) { id } }", []],
  ])("says where a field's own block wins over --block: %s", async (text, keys) => {
    for (const from of [
      ["--url", stack.standard],
      ["--source", `a=${stack.standard}`],
    ]) {
      const { stderr } = await runHere([...from, "--query", text, "--block", "10"]);
      expect(stderr.match(/\S+(?= is read at its own block)/g) ?? []).toEqual(keys);
    }
  });

  test.each([
    ["{ swaps { pool } }", /\(at swaps.pool\). Name its fields in braces, as in \{ id \}.$/],
    ["subscription { swaps { id } }", /no subscription type. Write query in its place.$/],
  ])("explains %s in terms of text", async (text, message) => {
    await expect(printed(text)).rejects.toThrow(message);
  });

  test("says that --scalar leaves the column source alone", async () => {
    const { stderr } = await runHere([
      ...["--source", `a=${stack.standard}`, "--query", "{ swaps(first: 1) { id } }"],
      ...["--scalar", "source=number"],
    ]);
    expect(stderr).toMatch(/^warning: --scalar cannot change source/);
  });

  test("never replaces a file that it reads", async () => {
    const out = join(folderWith({ "run.json": '{"n": 1}' }), "run.json");
    const text = "query ($n: Int) { swaps(first: $n) { id } }";
    for (const name of [out, pathToFileURL(out).href, out.replaceAll("/", "\\")]) {
      await expect(
        exportHere(stack.standard, text, out, "--variables", name, "--format", "ndjson"),
      ).rejects.toThrow(/is the file of --variables/);
    }
    expect(readFileSync(out, "utf8")).toBe('{"n": 1}');
  });

  test("offers no Date for a Timestamp in the wrong unit", async () => {
    const { stderr } = await printed(
      "{ swaps(first: 1, where: { executedAt_gt: 1700000000 }) { id } }",
    );
    expect(stderr).toContain("Pass 1700000000000000 or ISO 8601 text.");
  });

  test("refuses a URL as --schema, and does not repeat it", async () => {
    const url = "http://127.0.0.1:1/api/s3cret";
    const { message } = await failureOf(printed("{ swaps { id } }", "--schema", url));
    expect(message).toMatch(/must be a file.*Leave it out/);
    expect(message).not.toContain("s3cret");
  });

  test("decodes by --scalar, and warns of a name that it lacks", async () => {
    const text = "{ swaps(first: 1, orderBy: index) { executedAt } }";
    const { stdout, stderr } = await printed(
      text,
      "--scalar",
      "Timestamp=Date",
      "--scalar",
      "timestamp=Date",
    );
    const time = new Date(Number(BigInt(swaps[0].executedAt) / 1000n));
    expect(stdout).toBe(`swaps_executedAt\n${time.toISOString()}\n`);
    expect(stderr).toMatch(/names timestamp, which is no column.*Did you mean "Timestamp"/);
  });

  test("writes a large float with an exponent", async () => {
    const { index, amount } = swaps.find((swap) => swap.amount.length > 19);
    const { stdout } = await printed(
      `{ swaps(where: { index: ${index} }) { amount } }`,
      "--format",
      "ndjson",
      "--floats",
    );
    expect(stdout).toBe(`{"swaps_amount":${Number(amount).toExponential()}}\n`);
  });

  test("puts an apostrophe before a formula, unless told not to", async () => {
    const { index, memo } = swaps.find((swap) => swap.memo?.startsWith("="));
    const text = `{ swaps(where: { index: ${index} }) { memo } }`;
    const { stdout } = await printed(text, "--no-escape-formulas");
    expect(stdout.replaceAll('"', "")).toBe(`swaps_memo\n${memo.replaceAll('"', "")}\n`);
    expect((await printed(text)).stdout).toBe(stdout.replace("=", "'="));
  });

  test.each([1, 2, 4])("sends no more than --max-requests %i, retries included", (most) =>
    withProxy(
      stack.capped,
      (_, { index }) => (index === 2 ? { status: 503 } : undefined),
      async ({ url, requests }) => {
        const args = [
          "--url",
          url,
          "--query",
          "{ swaps { index } }",
          "--all",
          "--max-requests",
          `${most}`,
        ];
        await expect(runHere(args)).rejects.toThrow(/Raise --max-requests/);
        expect(requests).toHaveLength(most);
      },
    ),
  );

  test("stops at a response that is too large, and takes it once the cap is raised", () =>
    withProxy(
      stack.standard,
      async (_, { forward }) => ({
        body: JSON.stringify((await forward()).body) + " ".repeat(3e6),
      }),
      async ({ url }) => {
        const args = ["--url", url, "--query", "{ swaps(first: 1, orderBy: index) { index } }"];
        await expect(runHere([...args, "--max-response-bytes", "2_000_000"])).rejects.toThrow(
          /more than 2000000 bytes.*raise --max-response-bytes/,
        );
        const { stdout } = await runHere([...args, "--max-response-bytes", "5_000_000"]);
        expect(stdout).toBe("swaps_index\n0\n");
      },
    ));

  test("says what is wrong with a URL, or with a server that keeps its schema", async () => {
    const run = (url) => runHere(["--url", url, "--query", "{ swaps { id } }"]);
    await expect(run(`${stack.standard}/graphql`)).rejects.toThrow(/Remove "\/graphql"/);
    await expect(run(stack.strict)).rejects.toThrow(/its schema .*exceeds.*Give --schema FILE/);
    const page = {
      headers: { "content-type": "text/html" },
      body: "<!doctype html><title>a</title>",
    };
    await withProxy(
      stack.standard,
      () => page,
      async ({ url, requests }) => {
        await expect(run(url)).rejects.toThrow(/web page/);
        expect(requests).toHaveLength(1);
      },
    );
  });

  test("takes a bare id to mean the gateway, with the key of .env", async () => {
    const id = "5zvR82QoaXYFyDEKLZ9t6v9adgnptxYpKpSbxtgVENFV";
    const hash = "QmTZ8ejXJxRo7vDBS4uwqBeGoxLSWbhaA7oXa1RvxunLy7";
    const cwd = folderWith({ ".env": `GRAPH_API_KEY=s3cret-key\nSUBGRAPH_URL=${id}\n` });
    const [seen, send] = [new Set(), fetch];
    for (const name of ["GRAPH_API_KEY", "SUBGRAPH_URL", "HTTP_PROXY", "HTTPS_PROXY"]) {
      for (const it of [name, name.toLowerCase()]) vi.stubEnv(it, undefined);
    }
    const spies = [
      vi.spyOn(process, "cwd").mockReturnValue(cwd),
      // Every request goes to the test server.
      vi.spyOn(globalThis, "fetch").mockImplementation((url, init) => {
        seen.add(`${url} ${new Headers(init.headers).get("authorization")}`);
        return send(stack.standard, init);
      }),
    ];
    onTestFinished(() => {
      vi.unstubAllEnvs();
      for (const spy of spies) spy.mockRestore();
    });
    for (const more of [[], ["--url", hash]]) {
      const { stdout } = await runHere([
        "--query",
        "{ swaps(first: 1, orderBy: index) { index } }",
        ...more,
      ]);
      expect(stdout).toBe("swaps_index\n0\n");
    }
    expect([...seen]).toEqual([
      `https://gateway.thegraph.com/api/subgraphs/id/${id} Bearer s3cret-key`,
      `https://gateway.thegraph.com/api/deployments/id/${hash} Bearer s3cret-key`,
    ]);
  });

  test("names a file that is empty", async () => {
    const path = join(folderWith({ "a.graphql": "\n" }), "a.graphql");
    await expect(printed(path)).rejects.toThrow(/a.graphql is empty/);
  });

  test("logs each request with --verbose, and no key", () =>
    withProxy(stack.standard, {}, async ({ url, requests }) => {
      const key = "0123456789abcdef".repeat(2);
      const args = [
        "--url",
        `${url}/api/${key}/subgraphs/id/a`,
        "--query",
        "{ swaps(first: 1) { id } }",
      ];
      const { stderr } = await runHere([...args, "--verbose"]);
      expect(stderr.match(/^request \d+ answered in .*HTTP 200/gm)).toHaveLength(requests.length);
      expect(stderr).not.toContain(key);
    }));
});

describeWithServer("export refuses in one line, and writes nothing for", () => {
  const ONE = "{ swaps(first: 500, orderBy: index) { id amount } }";
  test.each([
    [
      "a required variable",
      "query ($n: Int!) { swaps(first: $n) { id } }",
      "a.csv",
      [],
      /in --variables/,
    ],
    ["@live", "query @live { swaps { id } }", "a.csv", [], /@live.*Remove it/],
    ["smart quotes", "{ swaps(where: { memo: “a” }) { id } }", "a.csv", [], /smart quote/],
    [
      "two operations",
      "query a { swaps { id } } query b { pools { id } }",
      "a.csv",
      [],
      /--operation/,
    ],
    [
      "a huge number as text",
      "query ($m: BigDecimal) { swaps(where: { amount0: $m }) { id } }",
      "a.csv",
      ["--variables", '{"m":"1e10000000"}'],
      /exponent/,
    ],
    ["a query with no braces", "swaps", "a.csv", [], /give --query the text itself/],
    ["a bad header", ONE, "a.csv", ["--header", "X-Team: “a”"], /header/],
    [
      "a number that is too large",
      "{ tokens(first: 9) { totalSupply } }",
      "a.parquet",
      ["--numbers", "decimal"],
      /column tokens_totalSupply in row \d+ .*Give --numbers exact, or --numbers float/,
    ],
    ["decimals in NDJSON", ONE, "a.ndjson", ["--numbers", "decimal"], /for Parquet and Arrow/],
    ["floats in CSV", ONE, "a.csv", ["--floats"], /--floats is for NDJSON/],
    ["two kinds of number", ONE, "a.arrow", ["--floats", "--numbers", "exact"], /contradicts/],
    ["an unknown kind", ONE, "a.arrow", ["--numbers", "double"], /exact, decimal or float/],
    ["resuming Parquet", ONE, "a.parquet", ["--resume"], /CSV or NDJSON/],
    ["formulas outside CSV", ONE, "a.ndjson", ["--no-escape-formulas"], /is for CSV/],
    ["an unknown codec", ONE, "a.csv", ["--scalar", "BigInt=time"], /one of string, number/],
    [
      "a codec that does not suit",
      ONE,
      "a.csv",
      ["--scalar", "Bytes=number"],
      /cannot make a number of swaps_id/,
    ],
    [
      "amounts as dates",
      ONE,
      "a.csv",
      ["--scalar", "BigInt=Date"],
      /swaps_amount in row \d+ .*Name only the columns/,
    ],
    ["a budget of nothing", ONE, "a.csv", ["--max-requests", "0"], /--max-requests takes/],
  ])("%s", async (_, text, name, more, message) => {
    const folder = folderWith({});
    const error = await failureOf(exportHere(stack.standard, text, join(folder, name), ...more));
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain("\n");
    expect(error).toBeInstanceOf(CommandError);
    expect(readdirSync(folder)).toEqual([]);
  });
});
