import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { folderWith } from "../codegen/load/folder.js";
import { CLI, cli, start } from "../support/cli.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack } from "../support/stack.js";
import { createApp } from "../types/app.js";

const GENERATE = ["generate", "--schema", "my schema.graphql", "--out", "src/api.ts"];
const project = (files) => folderWith({ "my schema.graphql": "type Query { a: Int }", ...files });
const read = (folder, name) => readFileSync(join(folder, name), "utf8");

describe("generate", () => {
  test("follows the project's prettier config, leaves a current file alone, and checks for a stale one", async () => {
    const folder = project({ ".prettierrc": '{ "singleQuote": true, "semi": false }' });
    expect(await cli(folder, GENERATE)).toEqual({
      code: 0,
      stdout: "Wrote src/api.ts.\n",
      stderr: "",
    });
    expect(read(folder, "src/api.ts")).toContain("import * as $ from 'typed-subgraph'\n");
    const version = () => statSync(join(folder, "src/api.ts")).mtimeMs;
    const written = version();
    expect((await cli(folder, GENERATE)).stdout).toMatch(/up to date/);
    writeFileSync(join(folder, "my schema.graphql"), "type Query { b: Int }");
    expect(await cli(folder, [...GENERATE, "--check"])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/Out of date: src\/api.ts/),
    });
    expect(version()).toBe(written);
  });

  test("gives one message for bad input, and keeps the existing output", async () => {
    const folder = project({
      "my schema.graphql": "type Query {\n  a Int\n}",
      "src/api.ts": "old",
    });
    const { code, stderr } = await cli(folder, GENERATE);
    expect([code, stderr.split("\n")[0]]).toEqual([
      1,
      'error: my schema.graphql:2:5: Syntax Error: Expected ":", found Name "Int".',
    ]);
    expect([readdirSync(join(folder, "src")), read(folder, "src/api.ts")]).toEqual([
      ["api.ts"],
      "old",
    ]);
  });

  test("watches the schema, through a mistake", async () => {
    const folder = project({ "src/api.ts": "", "my schema.graphql": "type Query { first: Int }" });
    const { child, ended } = start([...CLI, ...GENERATE, "--watch"], folder);
    onTestFinished(() => void child.kill());
    const generated = (field) =>
      vi.waitFor(() => expect(read(folder, "src/api.ts")).toContain(`declare ${field}:`), 30_000);
    await generated("first");
    const complained = new Promise((resolve) => child.stderr.once("readable", resolve));
    writeFileSync(join(folder, "my schema.graphql"), "type Query {");
    await complained;
    writeFileSync(join(folder, "my schema.graphql"), "type Query { second: Int }");
    await generated("second");
    child.kill();
    expect((await ended).stderr).toMatch(/Syntax Error/);
  });

  test.each([
    [["generate", "--shema", "a"], 1, /Did you mean "--schema"/],
    [["generat"], 1, /Did you mean "generate"/],
    [["generate", "--help"], 0, /Examples:\n {2}typed-subgraph generate/],
  ])("answers %j", async (args, code, message) => {
    const result = await cli(".", args);
    expect([result.code, result.stdout + result.stderr]).toEqual([
      code,
      expect.stringMatching(message),
    ]);
  });
});

describeWithServer("generate from a URL", () => {
  test("sends the key and writes it nowhere, and a saved schema gives the same file offline", () =>
    withProxy(stack.standard, {}, async ({ url, requests }) => {
      const folder = folderWith({});
      const online = [
        "generate",
        "--schema",
        url,
        "--out",
        "dex.ts",
        "--save-schema",
        "dex.graphql",
        "--header",
        "X-Team: a",
      ];
      await cli(folder, online, { GRAPH_API_KEY: "s3cret-key" });
      expect(requests[0].headers).toMatchObject({
        authorization: "Bearer s3cret-key",
        "x-team": "a",
      });
      expect(read(folder, "dex.ts") + read(folder, "dex.graphql")).not.toMatch(
        /s3cret|127\.0\.0\.1/,
      );
      expect(
        (await cli(folder, ["generate", "--schema", "dex.graphql", "--out", "dex.ts", "--check"]))
          .code,
      ).toBe(0);
    }));

  test("watches an endpoint beside a file, and reports an outage once", () =>
    withProxy(stack.standard, { hook: () => ({ status: 503 }) }, async (proxy) => {
      const source = (field) => `type Pool @entity { id: String! ${field} }`;
      const folder = folderWith({ "dex.ts": "", "other.graphql": source("") });
      const schemas = ["--schema", proxy.url, "--schema", "other.graphql"];
      const args = ["generate", ...schemas, "--out", "dex.ts", "--watch", "--interval", "0.1"];
      const { child, ended } = start([...CLI, ...args], folder);
      onTestFinished(() => void child.kill());
      const soon = (get) => expect.poll(get, { timeout: 60_000 });
      await soon(() => proxy.requests.length).toBeGreaterThan(2);
      proxy.hook = undefined;
      await soon(() => read(folder, "dex.ts")).toContain("class Pool ");
      writeFileSync(join(folder, "other.graphql"), source("fee: Int!"));
      await soon(() => read(folder, "dex.ts")).toContain("declare fee:");
      child.kill();
      expect((await ended).stderr.match(/cannot answer now/g)).toHaveLength(1);
    }));

  test("finds the committed client fresh", async () => {
    const { stdout, stderr } = await cli(".", [
      "generate",
      "--schema",
      stack.standard,
      "--out",
      "generated/dex.ts",
      "--check",
    ]);
    expect(stdout + stderr).toBe("generated/dex.ts is up to date.\n");
  });
});

describe("init", () => {
  const app = createApp({ types: ["node"], skipLibCheck: true });
  test.each([[[]], [["--schema", "subgraph.yaml"]]])(
    "%j writes a config that compiles",
    async (args) => {
      const folder = folderWith({ "package.json": "{}" });
      await cli(folder, ["init", ...args]);
      expect(app.add(read(folder, "codegen.ts")).errors()).toEqual([]);
    },
  );

  test("keeps a key out of the config, and overwrites nothing", async () => {
    const folder = folderWith({ "package.json": '{\n\t"name": "app"\n}\n' });
    await cli(folder, [
      "init",
      "--schema",
      `https://gateway.invalid/api/${"0a".repeat(16)}/subgraphs/id/a`,
    ]);
    const files = () => [read(folder, "package.json"), read(folder, "codegen.ts")];
    const [manifest, config] = files();
    expect(manifest).toContain('\t\t"codegen": "graphql-codegen --config codegen.ts"');
    expect([config.includes("findEndpoint()"), config.includes("0a0a")]).toEqual([true, false]);
    expect((await cli(folder, ["init", "--schema", "other.graphql"])).stdout).toMatch(
      /Kept codegen.ts.*\nKept the "codegen" script/,
    );
    expect(files()).toEqual([manifest, config]);
  });
});
