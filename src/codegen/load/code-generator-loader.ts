import type { GraphQLSchema } from "graphql";
import { isGatewayId } from "../../http/gateway.js";
import { isEndpoint } from "../../node/endpoint-url.js";
import { findEndpoint } from "../../node/find-endpoint.js";
import { type LoadSchemaOptions, type SchemaSource, loadSchema } from "./load-schema.js";

/** What may stand beside `loader` in `codegen.ts`. */
export interface LoaderOptions extends Pick<LoadSchemaOptions, "cwd" | "headers" | "apiKey"> {
  /** Other deployments. The schema is then what all of them serve. */
  readonly commonWith?: SchemaSource | readonly SchemaSource[] | undefined;
}

/**
 * A schema loader for GraphQL Code Generator, which cannot read a subgraph's own files by itself.
 * It takes whatever `typed-subgraph generate --schema` takes.
 *
 * @example
 * schema: { "../subgraph/subgraph.yaml": { loader: "typed-subgraph/codegen" } }
 */
export async function loader(
  source: string,
  { cwd, headers, apiKey, commonWith = [] }: LoaderOptions = {},
): Promise<GraphQLSchema> {
  const sources = [source, commonWith].flat().map((it) => {
    const isId = typeof it === "string" && isGatewayId(it.trim()) && isEndpoint(it, cwd);
    return isId && !apiKey && !headers ? findEndpoint(it, { cwd }) : it;
  });
  // The options also hold all of Code Generator's own, whose `fetch` and `timeout` differ from ours.
  const { schema } = await loadSchema(sources, { cwd, headers, apiKey });
  return schema;
}
