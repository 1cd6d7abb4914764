import type { CodegenConfig } from "@graphql-codegen/cli";
import * as plugin from "./src/codegen/index.js";

const schema = process.env.SUBGRAPH_URL;
if (!schema) {
  throw new Error("Set SUBGRAPH_URL to the example subgraph, which `npm run stack` starts.");
}

export default {
  schema,
  generates: { "generated/dex.ts": { plugins: ["typed-subgraph/codegen"] } },
  // An app needs no loader. This one runs the plugin from its source, so it needs no build.
  pluginLoader: () => plugin,
} satisfies CodegenConfig;
