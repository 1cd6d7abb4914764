import { cpSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { preview } from "vite";
import { afterAll, beforeAll, expect, inject, onTestFinished, test, vi } from "vitest";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";
import {
  asInstalledHere,
  createFolder,
  expectedOutput,
  PROGRAM,
  root,
  STRICT,
} from "../package/app.js";
import { openPage, testInBrowser } from "./browser.js";

describeWithServer("the packed package, in an empty ES module app", () => {
  const app = createFolder();
  const tarball = inject("tarball");

  beforeAll(async () => {
    app.write({ "package.json": { private: true, type: "module" } });
    const tools = asInstalledHere(
      "graphql",
      "@graphql-codegen/cli",
      "typescript",
      "vite",
      "@tanstack/query-core",
    );
    await app.install(tarball, ...tools, "typescript-7@npm:typescript@7");
  });
  afterAll(app.remove);

  test("brings no server", () => {
    expect(readdirSync(join(app.path, "node_modules")).join(" ")).not.toMatch(
      /graphprotocol|foundry|postgres|assemblyscript/,
    );
  });

  test("generates one file by both routes, type-checks a program against it and runs it", async () => {
    await app.run("npx typed-subgraph init --out src/dex.ts");
    await app.run("npm run codegen", { SUBGRAPH_URL: stack.standard });
    await app.run(`npx typed-subgraph generate --schema ${stack.standard} --out other/dex.ts`);
    expect(app.read("src/dex.ts")).toBe(app.read("other/dex.ts"));

    const compilerOptions = { ...STRICT, verbatimModuleSyntax: true, erasableSyntaxOnly: true };
    app.write({
      "src/dex.ts": app.read("src/dex.ts").replace("// @ts-nocheck", ""),
      "src/main.ts": PROGRAM,
      "tsconfig.json": { compilerOptions, include: ["src"] },
    });
    await app.run(
      "node node_modules/typescript-7/bin/tsc --module preserve --moduleResolution bundler --noEmit",
    );
    await app.run("node node_modules/typescript/bin/tsc --skipLibCheck");
    expect(await app.run(`node out/main.js ${stack.standard}`)).toBe(expectedOutput);
  });

  test("passes publint and attw", async () => {
    const bin = (name) => join(root, "node_modules/.bin", name);
    expect(await app.run([bin("publint"), "--strict", tarball])).toMatch(/All good|Suggestions/);
    expect(await app.run([bin("attw"), tarball])).toContain("No problems found");
  });

  testInBrowser("builds the Vite example, which shows live rows", async () => {
    cpSync(join(root, "examples/vite"), join(app.path, "page"), {
      recursive: true,
      filter: (it) => !it.endsWith("node_modules"),
    });
    rmSync(join(app.path, "node_modules/.bin/tsc"));
    symlinkSync("../typescript/bin/tsc", join(app.path, "node_modules/.bin/tsc"));
    await app.run("npm run build", { VITE_SUBGRAPH_URL: stack.live }, "page");
    const server = await preview({
      root: join(app.path, "page"),
      logLevel: "silent",
      preview: { host: "127.0.0.1", port: 0 },
    });
    onTestFinished(() => server.close());
    const page = await openPage();

    const shows = async (first) => {
      const { swaps } = await post(
        stack.live,
        `{ swaps(first: ${first}, orderBy: index, orderDirection: desc) { index side amount } }`,
      );
      const digits = (text) => text.replace(".", "").replace(/^0+|0+$/g, "");
      await vi.waitFor(async () => {
        const rows = (await page.locator("tbody tr").allInnerTexts()).map((row) => row.split("\t"));
        expect(
          rows.map(([index, side, units]) => ({ index: +index, side, amount: digits(units) })),
        ).toEqual(swaps);
      }, 30_000);
    };
    await withLiveChain(async (live) => {
      await page.goto(server.resolvedUrls.local[0]);
      await shows(20);
      await page.click("button");
      await shows(40);
      const { number } = await live.mine();
      await shows(40);
      expect(await page.textContent("#status")).toBe(`At block ${number}`);
    });
  });
});
