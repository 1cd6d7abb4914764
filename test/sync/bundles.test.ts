import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build, type BuildOptions } from "esbuild";
import { chromium } from "playwright-core";
import { expect, onTestFinished, test } from "vitest";
import { folderWith } from "../codegen/load/folder.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack, withLiveChain } from "../support/stack.js";
import { scan } from "./scan.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
const browser = [process.env.CHROME_PATH, "/usr/bin/chromium", "/usr/bin/google-chrome"].find(
  (it) => it && existsSync(it),
);

async function bundle(contents: string, options: BuildOptions) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    absWorkingDir: root,
    alias: { "typed-subgraph": "./src/index.ts" },
    bundle: true,
    write: false,
    ...options,
  });
  return outputFiles[0].text;
}

test.each(["esm", "cjs"] as const)("a missing peer says what to install, in %s", async (format) => {
  const program = await bundle(
    `import { duckdbStore, postgresStore } from "./src/databases/index.js";
     const stores = [duckdbStore("dex.duckdb"), postgresStore("postgres://127.0.0.1:1/dex")];
     Promise.allSettled(stores.map((store) => store.open())).then((results) => {
       for (const { reason } of results) console.log(reason.message);
     });`,
    {
      platform: "node",
      format,
      external: ["pg", "@duckdb/node-api"],
      supported: { "dynamic-import": format === "esm" },
    },
  );
  const name = format === "esm" ? "app.mjs" : "app.cjs";
  const cwd = folderWith({ [name]: program });
  expect(execFileSync(process.execPath, [name], { cwd, env: {}, encoding: "utf8" })).toBe(
    "This database needs the package @duckdb/node-api. Run: npm install @duckdb/node-api\n" +
      "This database needs the package pg. Run: npm install pg\n",
  );
});

describeWithServer("in a browser", () => {
  test.skipIf(!browser)(
    `a mirror follows a reorg${browser ? "" : " (there is none)"}`,
    async () => {
      const content = await bundle(
        `import { createClient } from "typed-subgraph";
       import { mirror } from "./src/sync/index.js";
       import { query } from "./generated/dex.js";
       const open = query((q) => q.vaults({ first: Infinity, where: { status: "Open" } }, (v) => v.id.debt));
       const snapshots = mirror(createClient({ url: location.href }), open, { interval: 10 });
       window.next = async () => JSON.stringify([...(await snapshots.next()).value.rows.values()]);`,
        { platform: "browser" },
      );
      const args = [
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        "--no-proxy-server",
      ];
      const window = await chromium.launch({ executablePath: browser, args });
      onTestFinished(() => window.close());
      const page = await window.newPage();
      const blank = ({ method }) =>
        method === "GET" ? { headers: { "content-type": "text/html" }, body: "<p>" } : undefined;

      await withProxy(stack.live, blank, async ({ url }) => {
        await page.goto(url);
        await page.addScriptTag({ content });
        await withLiveChain(async (live) => {
          for (const move of [() => live.mine(), () => live.reorg()]) {
            await move();
            const rows = JSON.parse(await page.evaluate("next()"));
            const expected = await scan(live.url, "vaults", "id debt", "status: Open");
            expect(rows.sort((a, b) => (a.id < b.id ? -1 : 1))).toEqual(expected);
          }
        });
      });
    },
  );
});
