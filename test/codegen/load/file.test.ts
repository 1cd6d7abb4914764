import { truncateSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { buildSchema, introspectionFromSchema, parse, printSchema, validate } from "graphql";
import { describe, expect, test } from "vitest";
import { loadSchema } from "../../../src/codegen/load/load-schema.js";
import { failure, folderWith, loadContent } from "./folder.js";

const sdl = `"""
Café ☕
on two lines
"""
interface Node {
  id: ID!
}

type Pool implements Node {
  id: ID!
  grid(size: Int = 3): [[Side!]]! @deprecated(reason: "Old")
}

enum Side {
  BUY
}

input By @oneOf {
  id: ID
}

union Any = Pool

type Query {
  any(by: By): Any
}`;
const introspection = introspectionFromSchema(buildSchema(sdl));
const json = JSON.stringify(introspection, null, 2);

const utf16 = (text) => Buffer.from(text, "utf16le");
const encodings = {
  "UTF-8": (text) => text,
  "a byte-order mark": (text) => `\uFEFF${text}`,
  "two byte-order marks": (text) => `\uFEFF\uFEFF${text}`,
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  "UTF-16 from PowerShell": (text) => utf16(`\uFEFF${text.replaceAll("\n", "\r\n")}`),
  "UTF-16 with no mark": utf16,
  "big-endian UTF-16": (text) => utf16(`\uFEFF${text}`).swap16(),
  "a final Ctrl-Z": (text) => `${text}\n\x1a`,
};

describe("a schema file", () => {
  test.each(Object.entries(encodings))("is read with %s", async (_, save) => {
    expect(printSchema(await loadContent(save(sdl)))).toBe(sdl);
    expect(printSchema(await loadContent(save(json), "schema.json"))).toBe(sdl);
  });

  test.each([
    ["a whole response", { data: introspection, extensions: {} }],
    ["a bare schema", introspection.__schema],
    ["a bare schema as data", { data: introspection.__schema }],
    ["a batch of one", [{ data: introspection }]],
  ])("may hold %s", async (_, wrapped) => {
    expect(printSchema(await loadContent(JSON.stringify(wrapped), "a.json"))).toBe(sdl);
  });

  test("is read by its content, whatever its name", async () => {
    expect(printSchema(await loadContent(json, "schema.graphql"))).toBe(sdl);
    expect(printSchema(await loadContent(sdl, "schema.json"))).toBe(sdl);
  });

  test("is found by a path with spaces or backslashes, or by a file URL", async () => {
    const cwd = folderWith({ "my app.v2/the schema": sdl });
    const path = join(cwd, "my app.v2", "the schema");
    const sources = ["my app.v2/the schema", ".\\my app.v2\\the schema", pathToFileURL(path).href];
    for (const source of sources) expect((await loadSchema(source, { cwd })).files).toEqual([path]);
  });
});

describe("a harmless break of the rules", () => {
  test.each([
    ["a field defined twice", "type Query { a: Int a: Int }", "type Query { a: Int }"],
    [
      "a type defined twice",
      "type Query { a: Int } type Query { b: ID }",
      "type Query { a: Int b: ID }",
    ],
    ["an extension of nothing", "extend type Query { a: Int }", "type Query { a: Int }"],
    ["an undeclared directive", "type Query @key(x: 1) { a: Int @b }", "type Query { a: Int }"],
    ["a declared built-in", "scalar Int type Query { a: Int }", "type Query { a: Int }"],
    ["an enum with no values", "enum E {\n} type Query { e: E }", "enum E type Query { e: E }"],
    [
      "a type with no fields",
      '"{}" type T { # none\n} input I {} type Query { t(i: I = {} l: [I] = [{}, {}]): T }',
      '"{}" type T input I type Query { t(i: I = {} l: [I] = [{}, {}]): T }',
    ],
    [
      "commas between interfaces",
      "interface A { a: ID } interface B { a: ID } type Query implements A, B { a: ID }",
      "interface A { a: ID } interface B { a: ID } type Query implements A & B { a: ID }",
    ],
  ])("is accepted: %s", async (_, broken, mended) => {
    const schema = await loadContent(broken);
    expect(printSchema(schema)).toBe(printSchema(buildSchema(mended)));
    expect(validate(schema, parse("{ __typename }"))).toEqual([]);
  });

  test("is accepted in introspection: nulls for lists, an unlisted root, an unquoted default", async () => {
    const text = { kind: "SCALAR", name: "String" };
    const args = [{ name: "greeting", type: text, defaultValue: "hello there" }];
    const types = [
      { kind: "OBJECT", name: "Root", interfaces: null, fields: [{ name: "a", type: text, args }] },
      { kind: "INTERFACE", name: "Empty", fields: null },
      { kind: "ENUM", name: "Order", enumValues: [{ name: "null" }] },
    ];
    const roots = { queryType: { name: "Root" }, subscriptionType: { name: "Gone" } };
    const expected = `schema { query: Root }
      type Root { a(greeting: String = "hello there"): String } interface Empty enum Order`;
    const schema = await loadContent(JSON.stringify({ ...roots, types }));
    expect(printSchema(schema)).toBe(printSchema(buildSchema(expected)));
  });
});

describe("a bad file", () => {
  test.each([
    ["nothing", " \n", /^in is empty/],
    ["a syntax error", "type Query {\n  a Int\n}", /^in:2:5: Syntax Error.*\n\n {4}a Int\n {6}\^$/],
    ["a syntax error after an empty type", "type T {}\ntype Query { a: }", /^in:2:17: /],
    ["an unknown type", "type Query {\n  a: [Big!]\n}", /^in:2:7: Query.a uses.*"scalar Big"/],
    ["an object as an argument", "type Query { a(b: Query): ID }", /Query.a\(b:\) needs an input/],
    ["a field of two types", "type Query { a: ID\na: Int }", /^in:2:1: .*both as ID and as Int/],
    ["two kinds of one name", "enum A { B }\ntype A { b: ID }", /^in:2:6: two kinds of type/],
    ["no root", "type Pool { id: ID }", /neither a Query type nor @entity types/],
    ["a missing root", "schema { query: Root }", /"Root"/],
    ["a query", "{ pools { id } }", /^in holds a query, not a schema/],
    ["a client", "// @ts-nocheck\n// Generated by typed-subgraph. ", /^in is a generated client/],
    ["a web page", "<!DOCTYPE html><title>schema.graphql</title>", /^in is a web page/],
    ["invalid JSON", '{\n"a": 1\n"b": 2 }', /^in:3: this is not valid JSON/],
    ["other JSON", '{ "name": "app" }', /no introspection result/],
    ["a saved error", '{"errors":[{"message":"auth error"}]}', /server's error.*auth error/],
    ["a partial introspection", '{"types":[{"name":"A"}]}', /malformed entry for "A"/],
    ["code as a name", '{"types":[{"kind":"SCALAR","name":"a;b()"}]}', /malformed entry/],
    ["a legacy code page", Buffer.from(sdl, "latin1"), /^in:2: .*not valid UTF-8/],
    ["an archive", gzipSync(sdl), /^in is not text/],
    ["endless nesting", `type Query { a: ${"[".repeat(50_000)}`, /nested too deeply/],
  ])("is explained: %s", async (_, content, message) => {
    expect((await failure(loadContent(content, "in"))).message).toMatch(message);
  });

  test("is called truncated wherever its JSON stops", async () => {
    const text = '{"data": {"a": [null, true, -1.5e3, "b\\"\\u00e9}"]}}';
    for (let length = 1; length < text.length; length++) {
      const { message } = await failure(loadContent(text.slice(0, length), "in"));
      expect(message, text.slice(0, length)).toMatch(/^in is truncated/);
    }
  });

  test("is refused beyond 64 MB", async () => {
    const cwd = folderWith({ huge: sdl });
    truncateSync(join(cwd, "huge"), 64 * 2 ** 20 + 1);
    expect((await failure(loadSchema("huge", { cwd }))).message).toMatch(/larger than 64 MB/);
  });

  test("is told from a missing file, a folder and no source at all", async () => {
    const cwd = folderWith({ "folder/a": "" });
    const missing = await failure(loadSchema("a.v2/gone.json", { cwd }));
    expect(missing.message).toMatch(/^Cannot read a.v2\/gone.json: there is no such file/);
    expect(missing.files).toEqual([join(cwd, "a.v2/gone.json")]);
    expect((await failure(loadSchema("folder", { cwd }))).message).toMatch(/it is a folder/);
    expect((await failure(loadSchema(""))).message).toMatch(/^No schema was given/);
  });
});
