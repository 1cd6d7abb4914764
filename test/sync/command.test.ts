import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { run } from "../../src/cli/sync.js";
import { startReport } from "../../src/cli/sync/report.js";
import { exchangeFolder } from "../graph-node/build.js";
import { CLI, start } from "../support/cli.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack, withLiveChain } from "../support/stack.js";
import { newDuckDb } from "./databases.js";

test.each([
  [[], /Give --to/],
  [["--to", "mysql://me:hunter2@127.0.0.1/dex"], /--to takes the path/],
  [["--to", "host=127.0.0.1 password=hunter2"], /--to takes the path/],
  [["--to", "postgres://me:hunter2@127.0.0.1/dex", "--numbers", "float"], /Leave --numbers out/],
  [["--to", "a.duckdb", "--numbers", "double"], /exact, decimal, float/],
  [["--to", "a.duckdb", "--finality", "1.5"], /--finality takes a whole number/],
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
