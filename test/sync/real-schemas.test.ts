import { readFileSync } from "node:fs";
import { parse } from "graphql";
import { createClient } from "typed-subgraph";
import { expect, test } from "vitest";
import { readSchemaFile } from "../../src/cli/sync/schema-file.js";
import { entityPlanner } from "../../src/sync/entities.js";
import { describeWithSchemas, realSchema, realSchemas } from "../support/real-schemas.js";

const has = (node, directive) => node.directives.some(({ name }) => name.value === directive);
const letters = (name) => name.toLowerCase().replaceAll("_", "");

describeWithSchemas("a real schema", () => {
  test.each(realSchemas(/^source-/))("%s has a column for each stored field", async (name) => {
    const expected = parse(readFileSync(realSchema(name), "utf8"))
      .definitions.filter((type) => has(type, "entity") && type.kind === "ObjectTypeDefinition")
      .flatMap((type) =>
        type.fields
          .filter((field) => !has(field, "derivedFrom"))
          .map((field) => letters(`${type.name.value}.${field.name.value}`)),
      );
    const client = createClient({ url: "/none", fetch: () => expect.fail("A request was sent.") });
    const planner = entityPlanner(client, await readSchemaFile(realSchema(name)), undefined);
    const columns = planner
      .sourcesOf(await planner.plan())
      .flatMap(({ table }) => table.columns.map(({ name }) => letters(`${table.name}.${name}`)));
    expect(columns.sort()).toEqual(expected.sort());
  });
});
