import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadSchema } from "../../../src/codegen/load/load-schema.js";
import { failure, folderWith, loadContent } from "../load/folder.js";

const pool = "type Pool @entity { id: ID! }";
const rootFields = (schema) => Object.keys(schema.getQueryType().getFields());

describe("a source schema", () => {
  test("is told from an API schema that applies @entity", async () => {
    expect(rootFields(await loadContent(pool))).toEqual(["pool", "pools", "_meta", "_logs"]);
    expect(rootFields(await loadContent(`${pool} type Query { a: Pool }`))).toEqual(["a"]);
    const renamed = `${pool} schema { query: Root } type Root { b: Pool }`;
    expect(rootFields(await loadContent(renamed))).toEqual(["b"]);
  });

  test.each([
    ["type Swap { id: ID! }", /:2:6: Swap is neither.*Mark it @entity/],
    ["type Swap @entity { id: BigInt! }", /:2:6: Swap needs an id field/],
    ["type Swap @entity { id: ID! a: Bigint }", /:2:32: Swap.a has.*Did you mean "BigInt"\?/],
    ["type Swap @entity { id: ID! a: Float }", /type Float, which graph-node does not know/],
    ["type Pool @entity { id: Bytes! }", /:2:6: Pool is defined twice/],
    ["enum Pool_filter { A }", /reserves the name Pool_filter/],
    ["type Query @entity { id: ID! }", /reserves the name Query/],
    ["type _1 @entity { id: ID! }", /_1 gives no valid name/],
    ["type Swap implements Event @entity { id: ID! }", /implements Event, which is no interface/],
    ["interface E { at: Int! } type Swap implements E @entity { id: ID! }", /needs "at: Int!"/],
    ["type T @entity { id: ID! p: Pool @derivedFrom }", /T.p must name its source/],
    ['type T @entity { id: ID! p: Pool @derivedFrom(field: "t") }', /Pool.t, which does not exist/],
    ['type _Schema_ @fulltext(name: "a b")', /@fulltext needs a name/],
    ['type _Schema_ @fulltext(name: "a", include: [{ entity: "T" }])', /must include an entity/],
  ])("is refused with %s", async (line, message) => {
    expect((await failure(loadContent(`${pool}\n${line}`))).message).toMatch(message);
  });
});

describe("a manifest", () => {
  test.each([
    ["subgraph.yaml", "schema:\n  file: ../shared files/s.graphql"],
    ["windows.YML", Buffer.from("\uFEFFschema:\r\n  file: ..\\shared files\\s.graphql", "utf16le")],
    ["alias.yaml", "base: &base { file: ../shared files/s.graphql }\nschema: *base"],
    [
      "subgraph.mustache",
      "specVersion: 1.2.0\nschema:\n  file: ../shared files/s.graphql\ndataSources:\n{{#all}}\n  - network: {{network}}\n{{/all}}",
    ],
  ])("leads to its schema, and both are listed: %s", async (name, manifest) => {
    const cwd = folderWith({ [`dex/${name}`]: manifest, "shared files/s.graphql": pool });
    const { schema, files } = await loadSchema(`dex/${name}`, { cwd });
    expect(rootFields(schema)).toContain("pools");
    expect(files).toEqual([join(cwd, "dex", name), join(cwd, "shared files/s.graphql")]);
  });

  test("blames a broken schema on the schema's file, and lists it for a watcher", async () => {
    const cwd = folderWith({ "a/s.yaml": "schema: { file: s.graphql }", "a/s.graphql": "\ntype" });
    const { message, files } = await failure(loadSchema("a/s.yaml", { cwd }));
    expect(message).toMatch(/^a.s\.graphql:2:5: Syntax Error/);
    expect(files).toEqual([join(cwd, "a/s.yaml"), join(cwd, "a/s.graphql")]);
  });

  test.each([
    ["name: app", /^s.yaml names no schema/],
    ["a: 1\nschema: [", /^s.yaml:2:\d+: this is not valid YAML/],
    ["schema: { file: { /: /ipfs/Qm } }", /links to its schema on IPFS/],
    ["schema: { file: gone.graphql }", /^Cannot read gone.graphql: there is no such file/],
  ])("is refused with %s", async (manifest, message) => {
    expect((await failure(loadContent(manifest, "s.yaml"))).message).toMatch(message);
  });
});
