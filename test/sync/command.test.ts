import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { run } from "../../src/cli/sync.js";
import { startReport } from "../../src/cli/sync/report.js";
import { folderWith } from "../codegen/load/folder.js";
import { exchangeFolder } from "../graph-node/build.js";
import { cli, CLI, start } from "../support/cli.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack, withLiveChain } from "../support/stack.js";
import { newDuckDb } from "./databases.js";

test.each([
  [[], /Give --to/],
  [["--to", "mysql://me:hunter2@127.0.0.1/dex"], /--to takes the path/],
  [["--to", "host=127.0.0.1 password=hunter2"], /--to takes the path/],
  [["--to", "postgres://me:hunter2@127.0.0.1/dex", "--numbers", "float"], /Leave --numbers out/],
  [["--to", "a.duckdb", "--schema", "postgres://me:hunter2@127.0.0.1/dex"], /--schema takes/],
  [["--to", "a.duckdb", "--schema", "host=127.0.0.1 password=hunter2"], /--schema takes/],
  [["--to", "a.duckdb", "--entity", "postgres://me:hunter2@127.0.0.1/dex"], /--entity takes/],
  [["--to", "a.duckdb", "--immutable", "Swap,Mint"], /--immutable takes one.*Repeat/],
  [["--to", "a.duckdb", "--url", "postgres://me:hunter2@127.0.0.1/dex"], /--url/],
  [["--to", "a.duckdb", "--numbers", "double"], /exact, decimal, float/],
  [["--to", "a.duckdb", "--finality", "1.5"], /--finality takes a whole number/],
  [["--to", "a.duckdb", "--interval", "5s"], /whole number of milliseconds/],
  [["--to", "a.sqlite"], /no DuckDB database/],
  [["--to", "postgres://me:hunter2@127.0.0.1/dex?schema=mine"], /schema=.*search_path/],
  [["--to", "postgres://me:hunter2@127.0.0.1/dex?a=1&search_path=mine"], /options=-csearch_path/],
  [["--to", "a.duckdb", "--interval", "5"], /needs --follow/],
])("sync %j is refused", async (args, reason) => {
  const { message } = await failureOf(run(["--url", "http://127.0.0.1:1", ...args]));
  expect(message).toMatch(reason);
  expect(message).not.toContain("hunter2");
});

test("a terminal shows the entity in hand, and then each of them", () => {
  let screen = "";
  const report = startReport({ isTTY: true, write: (text) => !!(screen += text) });
  const tables = [
    { table: "swap", written: 1000, removed: 0 },
    { table: "vault", written: 1, removed: 2 },
  ];
  tables.forEach(report.progress);
  report.pass({ block: 7, isIdle: false, tables });
  expect(screen.split("\r\x1b[K")).toEqual([
    "swap: 1,000 rows written",
    "vault: 1 row written, 2 removed",
    "swap: 1,000 rows written\nvault: 1 row written, 2 removed\nThe copy is at block 7.\n",
  ]);
});

describeWithServer("the sync command", () => {
  test("learns from a manifest what is immutable, and asks for no schema", async () => {
    const database = newDuckDb();
    const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
    onTestFinished(() => write.mockRestore());
    await withProxy(stack.standard, {}, async ({ url, requests }) => {
      const schema = ["--schema", join(exchangeFolder, "subgraph.yaml")];
      const entities = ["Mint", "Sample", "Ticker"].flatMap((name) => ["--entity", name]);
      await run(["--url", url, "--to", database.to, ...schema, ...entities]);
      const sent = requests.map(({ body }) => body.query).join("\n");
      expect(sent).not.toContain("__schema");
      expect([...sent.matchAll(/(\w+)\(first: 2,/g)].map(([, list]) => list)).toEqual(["tickers"]);
    });
    expect(write.mock.calls.join("")).toContain("mint: 260 rows written");
    await database.expectEqualTo(stack.unlimited, ["mint", "sample", "ticker"]);
  });

  test("finds its endpoint and key in .env, and tells of each request without the key", async () => {
    const key = "0123456789abcdef0123456789abcdef";
    await withProxy(stack.standard, {}, async ({ url, requests }) => {
      const folder = folderWith({ ".env": `SUBGRAPH_URL=${url}\nGRAPH_API_KEY=${key}\n` });
      const args = ["sync", "--to", "dex.duckdb", "--entity", "Ticker", "--verbose"];
      const { code, stderr } = await cli(folder, args, { SUBGRAPH_URL: "", GRAPH_API_KEY: "" });
      expect(code, stderr).toBe(0);
      expect(new Set(requests.map((it) => it.headers.authorization))).toEqual(
        new Set([`Bearer ${key}`]),
      );
      expect(stderr.match(/^request \d+ to /gm)).toHaveLength(requests.length);
      expect(stderr + readFileSync(join(folder, "dex.duckdb"), "latin1")).not.toContain(key);
    });
  });

  test("takes a bare id to mean the gateway", async () => {
    const id = "5zvR82QoaXYFyDEKLZ9t6v9adgnptxYpKpSbxtgVENFV";
    const asked = new Set();
    const realFetch = fetch;
    vi.stubGlobal("fetch", (url, init) => (asked.add(url), realFetch(stack.standard, init)));
    // A proxy would take the place of that fetch.
    for (const name of Object.keys(process.env))
      if (/_proxy$/i.test(name)) vi.stubEnv(name, undefined);
    vi.stubEnv("GRAPH_API_KEY", "0123456789abcdef0123456789abcdef");
    const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
    onTestFinished(() => {
      vi.unstubAllGlobals();
      vi.unstubAllEnvs();
      write.mockRestore();
    });
    const database = newDuckDb();
    await run(["--url", id, "--to", database.to, "--entity", "Ticker"]);
    expect([...asked]).toEqual([`https://gateway.thegraph.com/api/subgraphs/id/${id}`]);
    expect(await database.block()).toBe(64);
  });

  test("follows the chain, and leaves the file to readers between passes", async () => {
    const database = newDuckDb();
    await withLiveChain(async (live) => {
      const args = [
        "sync",
        "--to",
        database.to,
        "--entity",
        "Vault",
        "--follow",
        "--interval",
        "20",
      ];
      const { child, ended } = start([...CLI, ...args], dirname(database.to), {
        SUBGRAPH_URL: live.url,
      });
      onTestFinished(() => child.kill());
      let said = "";
      child.stderr.on("data", (chunk) => (said += chunk));
      for (const move of [() => live.block(), () => live.mine()]) {
        const { number } = await move();
        await vi.waitFor(() => expect(said).toContain(`The copy is at block ${number}.`), 60_000);
        await database.expectEqualTo(live.url, ["vault"]);
      }
      child.kill();
      await ended;
    });
    expect(readdirSync(dirname(database.to))).toEqual(["dex.duckdb"]);
  });
});
