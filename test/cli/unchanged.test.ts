import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test, vi } from "vitest";
import { generateFrom } from "../../src/codegen/generate.js";
import { loadSchema } from "../../src/codegen/load/load-schema.js";
import { folderWith } from "../codegen/load/folder.js";
import { CLI, start } from "../support/cli.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack } from "../support/stack.js";
import { project } from "./project.js";

vi.mock("../../src/codegen/generate.js", { spy: true });
vi.mock("../../src/codegen/load/load-schema.js", { spy: true });

const ARGS = ["--schema", "subgraph.yaml", "--out", "api.ts", "--save-schema", "api.json"];
const FILES = {
  "subgraph.yaml": "specVersion: 1.0.0\nschema:\n  file: ./schema.graphql\n",
  "schema.graphql": "type Pool @entity(immutable: true) { id: ID! fee: BigInt! }",
  "other.graphql": "type Vault @entity(immutable: true) { id: ID! }",
};
const CACHE = "node_modules/.cache/typed-subgraph";

/** How often `task` loads a schema, and how often it generates. */
async function workOf(task: () => Promise<unknown>) {
  const steps = [loadSchema, generateFrom].map((step) => vi.mocked(step).mockClear());
  await task();
  return steps.map(({ mock }) => mock.calls.length);
}

describe("a second run", () => {
  test("neither loads nor generates, and repeats the warnings", async () => {
    const app = project({ "a.graphql": "scalar Odd type Query { a: Odd }" });
    const args = ["--schema", "a.graphql", "--out", "api.ts"];
    const { stderr } = await app.generate(...args);
    expect(stderr).toContain("Odd");
    for (const check of [[], ["--check"]]) {
      const again = async () =>
        expect(await app.generate(...args, ...check)).toEqual({
          stdout: "api.ts is up to date.",
          stderr,
        });
      expect(await workOf(again)).toEqual([0, 0]);
    }
  });

  const edit = (name, from, to) => (app) => app.write(name, app.read(name).replace(from, to));
  test.each([
    ["a hand edit of the same length", edit("api.ts", "fee: bigint", "fee: number")],
    ["an edit of the saved schema", edit("api.json", '"fee"', '"fie"')],
    ["a removed client", (app) => rmSync(app.at("api.ts"))],
    ["a removed saved schema", (app) => rmSync(app.at("api.json"))],
    ["a change behind the manifest", edit("schema.graphql", "fee", "fie")],
    ["a change of the manifest", edit("subgraph.yaml", "./schema", "./other")],
    ["a new prettier config", (app) => app.write(".prettierrc", "semi: false")],
    ["an .editorconfig", (app) => app.write(".editorconfig", "[*]\nindent_style = tab")],
    ["another codec", () => ["--scalar", "BigInt=string"]],
  ])("notices %s", async (_, change) => {
    const app = project(FILES);
    await app.generate(...ARGS);
    const args = [...ARGS, ...(change(app) ?? [])];
    await expect(app.generate(...args, "--check")).rejects.toThrow(/^Out of date/);
    expect((await app.generate(...args)).stdout).toMatch(/^Wrote/);
    rmSync(app.at(CACHE), { recursive: true });
    expect((await app.generate(...args, "--check")).stdout).toBe("api.ts is up to date.");
  });

  test("passes a check after Git has changed the line ends, which a run restores", async () => {
    const app = project(FILES);
    await app.generate(...ARGS);
    const text = app.read("api.ts");
    app.write("api.ts", text.replaceAll("\n", "\r\n"));
    expect(await workOf(() => app.generate(...ARGS, "--check"))).toEqual([0, 0]);
    await app.generate(...ARGS);
    expect(app.read("api.ts")).toBe(text);
  });

  test("generates each time under a prettier plugin that has no version", async () => {
    const app = project({ ...FILES, ".prettierrc": "plugins: [./own.mjs]", "own.mjs": "" });
    await app.generate(...ARGS);
    expect(await workOf(() => app.generate(...ARGS))).toEqual([1, 1]);
  });

  test.each([
    ["cut", (text) => text.slice(0, 50)],
    ["changed", (text) => text.replace('"generate":[]', '"generate":["odd"]')],
    ["of a later format", (text) => text.replace('"format":1', '"format":2')],
  ])("starts afresh when its record is %s", async (_, damage) => {
    const app = project(FILES);
    await app.generate(...ARGS);
    const record = join(CACHE, readdirSync(app.at(CACHE))[0]);
    app.write(record, damage(app.read(record)));
    expect(await workOf(() => app.generate(...ARGS, "--check"))).toEqual([1, 1]);
  });

  test("needs no place for its record", async () => {
    const app = project({ ...FILES, "node_modules/.cache": "a file" });
    await app.generate(...ARGS);
    expect((await app.generate(...ARGS, "--check")).stdout).toBe("api.ts is up to date.");
  });

  test("notices another build of the generator, even under the same version", async () => {
    const root = fileURLToPath(new URL("../..", import.meta.url));
    const home = folderWith({});
    for (const name of ["src", "templates", "package.json"]) {
      cpSync(join(root, name), join(home, name), { recursive: true });
    }
    symlinkSync(join(root, "node_modules"), join(home, "node_modules"), "junction");
    const app = project(FILES);
    const command = [...CLI.slice(0, -1), join(home, "src/cli/main.ts"), "generate", ...ARGS];
    expect((await start(command, app.at(".")).ended).code).toBe(0);

    const emitter = join(home, "src/codegen/emit/client.ts");
    writeFileSync(emitter, readFileSync(emitter, "utf8").replace("...emitEnums(context),", ""));
    const { stderr } = await start([...command, "--check"], app.at(".")).ended;
    expect(stderr).toMatch(/^error: Out of date: api.ts\./);
  });
});

describeWithServer("a second run on an endpoint", () => {
  test("asks again, generates only for another schema, and records no URL or key", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      const app = project({});
      vi.stubEnv("GRAPH_API_KEY", "s3cret-key");
      const args = ["--schema", proxy.url, "--out", "api.ts"];
      await app.generate(...args);
      expect(await workOf(() => app.generate(...args, "--check"))).toEqual([1, 0]);
      const record = app.read(join(CACHE, readdirSync(app.at(CACHE))[0]));
      expect(record).not.toMatch(/s3cret|127\.0\.0\.1/);

      proxy.hook = async (_, { forward }) => ({
        body: JSON.stringify((await forward()).body).replaceAll('"memo', '"note'),
      });
      await expect(app.generate(...args, "--check")).rejects.toThrow(/^Out of date/);
    }));
});
