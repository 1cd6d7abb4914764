import type { GraphQLSchema } from "graphql";
import { generate } from "./generate.js";
import type { ScalarsOption } from "./scalars.js";
import { servedSchema } from "./source/served-schema.js";

/** The plugin's options in `codegen.ts`. */
export interface PluginConfig {
  /** Codecs in place of the default ones. A codec's path is relative to the generated file. */
  readonly scalars?: ScalarsOption;
}

/** The GraphQL Code Generator plugin: `plugins: ["typed-subgraph/codegen"]`. */
export async function plugin(
  schema: GraphQLSchema,
  _documents?: unknown,
  config?: PluginConfig,
  info?: { readonly outputFile?: string },
): Promise<string> {
  return generate(await servedSchema(schema), { out: info?.outputFile, scalars: config?.scalars });
}
