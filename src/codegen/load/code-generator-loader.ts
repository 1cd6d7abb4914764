import type { GraphQLSchema } from "graphql";
import { type LoadSchemaOptions, loadSchema } from "./load-schema.js";

/**
 * A schema loader for GraphQL Code Generator, which cannot read a subgraph's own files by itself.
 * It takes whatever `typed-subgraph generate --schema` takes.
 *
 * @example
 * schema: { "../subgraph/subgraph.yaml": { loader: "typed-subgraph/codegen" } }
 */
export async function loader(
  source: string,
  { cwd, headers, apiKey }: Pick<LoadSchemaOptions, "cwd" | "headers" | "apiKey"> = {},
): Promise<GraphQLSchema> {
  // The options also hold all of Code Generator's own, whose `fetch` and `timeout` differ from ours.
  const { schema } = await loadSchema(source, { cwd, headers, apiKey });
  return schema;
}
