import type { GraphQLSchema } from "graphql";
import { isGatewayId } from "../../http/gateway.js";
import { isEndpoint } from "../../node/endpoint-url.js";
import { findEndpoint } from "../../node/find-endpoint.js";
import { type LoadSchemaOptions, type SchemaSource, loadSchema } from "./load-schema.js";

/** What may stand beside `loader` in `codegen.ts`. */
export interface LoaderOptions extends Pick<LoadSchemaOptions, "cwd" | "headers" | "apiKey"> {
  /** Other deployments, to which `headers` and `apiKey` are not sent. The schema is what all serve. */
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
  // The options also hold all of Code Generator's own, whose `fetch` and `timeout` differ from ours.
  const first =
    (apiKey || headers) && isEndpoint(source, cwd) ? { url: source, headers, apiKey } : source;
  const sources = [first, commonWith].flat().map((it) => {
    const isId = typeof it === "string" && isGatewayId(it.trim()) && isEndpoint(it, cwd);
    return isId ? findEndpoint(it, { cwd }) : it;
  });
  return (await loadSchema(sources, { cwd })).schema;
}
