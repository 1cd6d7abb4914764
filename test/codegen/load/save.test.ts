import { join } from "node:path";
import { buildClientSchema, buildSchema, printSchema } from "graphql";
import { describe, expect, test } from "vitest";
import { loadSchema } from "../../../src/codegen/load/load-schema.js";
import { schemaFileText } from "../../../src/codegen/load/schema-file-text.js";
import { outlineOf } from "../../../src/codegen/outline.js";
import { exchangeFolder } from "../../graph-node/build.js";
import { loadContent } from "./folder.js";

const shared = process.env.TYPED_SUBGRAPH_SCHEMAS;
const awkward = String.raw`
  schema { query: Root mutation: Writes }
  scalar JSON @specifiedBy(url: "https://example.com/json")
  scalar BigInt
  "  indented\r\n\"\"\" \u0007 \\" enum Empty
  "ends in a quote \"" type Bare
  "a\n    b\n\nc \\" input By @oneOf { id: ID old: ID @deprecated(reason: "") }
  type Root { a(by: By json: JSON = { a: [1] } big: BigInt = 123456789012345678901): Empty }
  type Writes { b: Bare @deprecated }
  type Query { notTheRoot: ID }`;

const reload = (schema, name) => loadContent(schemaFileText(schema, name), name);

describe.each(["saved.graphql", "saved.JSON"])("a schema kept as %s", (name) => {
  test("keeps roots, descriptions, empty types and defaults exactly", async () => {
    const schema = await loadContent(awkward);
    const again = await reload(schema, name);
    expect(outlineOf(again)).toEqual(outlineOf(schema));
    for (const type of ["Empty", "Bare", "By"]) {
      expect(again.getType(type)!.description).toBe(schema.getType(type)!.description);
    }
    expect(schemaFileText(again, "a.graphql")).toContain(
      "json: JSON = {a: [1]}, big: BigInt = 123456789012345678901",
    );
  });

  test("is read by graphql-js, and holds the API of a subgraph's source", async () => {
    const { schema } = await loadSchema(join(exchangeFolder, "subgraph.yaml"));
    const text = schemaFileText(schema, name);
    const read = name.endsWith("JSON") ? buildClientSchema(JSON.parse(text)) : buildSchema(text);
    expect(printSchema(read)).toBe(printSchema(schema));
    expect(printSchema(await reload(schema, name))).toBe(printSchema(schema));
  });
});

test.skipIf(!shared)("real schemas survive saving (needs TYPED_SUBGRAPH_SCHEMAS)", async () => {
  for (const file of ["api-superfluid-2022.json", "other-github-2025.graphql"]) {
    const { schema } = await loadSchema(join(shared!, file));
    // Each is saved in the format that it did not come in. An outline is all the generator reads.
    const again = await reload(schema, file.endsWith(".json") ? "a.graphql" : "a.json");
    const [actual, expected] = [again, schema].map((it) => {
      const { types, ...roots } = outlineOf(it);
      return [roots, ...types.values()].map((part) => JSON.stringify(part));
    });
    expect(actual, file).toEqual(expected);
  }
});
