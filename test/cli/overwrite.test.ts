import { chmodSync, existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { buildSchema, introspectionFromSchema } from "graphql";
import { describe, expect, test } from "vitest";
import { schemaFileText } from "../../src/codegen/load/schema-file-text.js";
import { exchangeFolder } from "../graph-node/build.js";
import { failureOf } from "../support/failure.js";
import { project } from "./project.js";

const SDL = "type Query { a: Int }";
const OLD = buildSchema("type Query { old: Int }");
const example = (name) => readFileSync(join(exchangeFolder, name), "utf8");
const released = readFileSync(new URL("../codegen/fixtures/format-1.ts", import.meta.url), "utf8");
const utf16 = (text) => Buffer.from(`\uFEFF${text}`, "utf16le");

describe.each([
  ["--out", ["--out", "target"]],
  ["--save-schema", ["--out", "api.ts", "--save-schema", "target"]],
])("%s", (_, flags) => {
  const args = ["--schema", "api.graphql", ...flags];

  test.each([
    ["a subgraph's own schema", example("schema.graphql")],
    ["the same in UTF-16", utf16(example("schema.graphql"))],
    ["a manifest", example("subgraph.yaml")],
    ["a server's own SDL", "schema { query: Root }\n# Ours.\ntype Root { a: Int }\n"],
    ["a query", "{ pools { id } }"],
    ["code", "export const a = 1;\n"],
    ["code that quotes a client", `export const sample = \`\n${released}\`;`],
    ["other JSON", '{ "name": "app" }'],
    ["bytes", Buffer.from([0x1f, 0x8b, 8, 0, 0xff])],
  ])("refuses %s, and writes nothing", async (_, target) => {
    const app = project({ "api.graphql": SDL, target });
    const { message } = await failureOf(app.generate(...args));
    expect(message).toMatch(/^target is neither .* replace this one with --force\.$/);
    expect(readFileSync(app.at("target")).equals(Buffer.from(target))).toBe(true);
    expect(existsSync(app.at("api.ts"))).toBe(false);
  });

  test.each([
    ["an empty file", " \n", []],
    ["a released client", released, []],
    ["a client with a licence above it", `/*\n * MIT\n */\n${released}`, []],
    ["a client in UTF-16", utf16(released.replaceAll("\n", "\r\n")), []],
    ["saved SDL", schemaFileText(OLD, "a.graphql"), []],
    ["saved SDL with CRLF", schemaFileText(OLD, "a.graphql").replaceAll("\n", "\r\n"), []],
    ["saved SDL with no last line end", schemaFileText(OLD, "a.graphql").trimEnd(), []],
    ["a subgraph's API", "input Block_height { number: Int } type Query { old: Int }", []],
    ["another tool's introspection", JSON.stringify({ data: introspectionFromSchema(OLD) }), []],
    ["anything under --force", example("schema.graphql"), ["--force"]],
  ])("replaces %s, and keeps its mode", async (_, target, force) => {
    const app = project({ "api.graphql": SDL, target });
    chmodSync(app.at("target"), 0o640);
    await app.generate(...args, ...force);
    expect(app.read("target")).toMatch(/\ba: (number|Int)/);
    expect(statSync(app.at("target")).mode & 0o777).toBe(0o640);
  });
});

test("the schema that was read is not replaced, even under --force", async () => {
  const app = project({ "api.graphql": SDL });
  const args = ["--schema", "api.graphql", "--out", "api.ts", "--save-schema", "./api.graphql"];
  const { message } = await failureOf(app.generate(...args, "--force"));
  expect([message, app.read("api.graphql")]).toEqual([expect.stringMatching(/was read/), SDL]);
});
