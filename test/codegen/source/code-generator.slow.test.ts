import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { generate, loadSchema } from "../../../src/codegen/index.js";
import { exchangeFolder } from "../../graph-node/build.js";
import { describeWithServer, stack } from "../../support/stack.js";
import { OURS as loader, appWith, runCodeGenerator } from "../code-generator.js";

describeWithServer("a subgraph's source in Code Generator", () => {
  test("gives the same file as its endpoint, by the loader or with declared scalars", async () => {
    const [manifest, source] = ["subgraph.yaml", "schema.graphql"].map((name) =>
      join(exchangeFolder, name),
    );
    const schemas = {
      "manifest.ts": { [manifest]: { loader } },
      "source.ts": { [source]: { loader } },
      "declared.ts": [source, "scalars.graphql"],
    };
    const generates = Object.fromEntries(
      Object.entries(schemas).map(([out, schema]) => [out, { schema, plugins: [loader] }]),
    );
    const cwd = await appWith({
      "codegen.json": JSON.stringify({ generates }),
      "scalars.graphql":
        "scalar BigDecimal scalar BigInt scalar Bytes scalar Int8 scalar Timestamp",
    });
    await runCodeGenerator(cwd);

    const { schema } = await loadSchema(stack.standard);
    const expected = await generate(schema, { out: join(cwd, "endpoint.ts") });
    for (const out of Object.keys(schemas)) {
      expect(readFileSync(join(cwd, out), "utf8"), out).toBe(expected);
    }
  });
});
