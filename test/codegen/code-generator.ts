import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { start } from "../support/cli.js";
import { folderWith } from "./load/folder.js";

const root = fileURLToPath(new URL("../..", import.meta.url));

/** The name of both the plugin and the loader. */
export const OURS = "typed-subgraph/codegen";

/** An app with the generator installed, built from its source. */
export async function appWith(files: Record<string, string>): Promise<string> {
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

/** Runs GraphQL Code Generator's own command, and resolves to all that it printed. */
export async function runCodeGenerator(app: string, config = "codegen.json"): Promise<string> {
  const bin = join(root, "node_modules/@graphql-codegen/cli/esm/bin.js");
  const env = { GRAPH_API_KEY: undefined, SUBGRAPH_URL: undefined };
  const command = [process.execPath, bin, "--config", config];
  const { code, stdout, stderr } = await start(command, app, env).ended;
  if (code !== 0) throw new Error(stdout + stderr);
  return stdout + stderr;
}
