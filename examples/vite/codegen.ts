import type { CodegenConfig } from "@graphql-codegen/cli";

const schema = process.env.VITE_SUBGRAPH_URL;
if (!schema) throw new Error("Set VITE_SUBGRAPH_URL to the example subgraph's endpoint.");

export default {
  schema,
  generates: { "src/dex.ts": { plugins: ["typed-subgraph/codegen"] } },
} satisfies CodegenConfig;
