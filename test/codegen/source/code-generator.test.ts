import { execFile } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { generate, loadSchema } from "../../../src/codegen/index.js";
import { exchangeFolder } from "../../graph-node/build.js";
import { describeWithServer, stack } from "../../support/stack.js";
import { folderWith } from "../load/folder.js";

const root = fileURLToPath(new URL("../../..", import.meta.url));

/** An app with the generator installed, built from its source. */
async function appWith(files: Record<string, string>): Promise<string> {
  const exports = { "./codegen": "./dist/codegen/index.js" };
  const home = "node_modules/typed-subgraph";
  const app = folderWith({
    ...files,
    [`${home}/package.json`]: JSON.stringify({ type: "module", exports }),
  });
  for (const name of ["node_modules", "templates"]) {
    symlinkSync(join(root, name), join(app, home, name), "junction");
  }
  await build({
    entryPoints: [join(root, "src/codegen/index.ts")],
    outfile: join(app, home, exports["./codegen"]),
    ...{ bundle: true, format: "esm", platform: "node", packages: "external" },
  });
  return app;
}

describeWithServer("a subgraph's source in Code Generator", () => {
  test("gives the same file as its endpoint, by the loader or with declared scalars", async () => {
    const [manifest, source] = ["subgraph.yaml", "schema.graphql"].map((name) =>
      join(exchangeFolder, name),
    );
    const loader = "typed-subgraph/codegen";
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
    const cli = join(root, "node_modules/@graphql-codegen/cli/esm/bin.js");
    await promisify(execFile)(process.execPath, [cli, "--config", "codegen.json"], { cwd });

    const { schema } = await loadSchema(stack.standard);
    const expected = await generate(schema, { out: join(cwd, "endpoint.ts") });
    for (const out of Object.keys(schemas)) {
      expect(readFileSync(join(cwd, out), "utf8"), out).toBe(expected);
    }
  });
});
