import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { EndpointOptions } from "./endpoint.js";
import { type LoadedSchema, loadFile } from "./load-file.js";
import { EndpointError, isEndpoint } from "../../node/endpoint-url.js";
import { endpointOf } from "../../node/find-endpoint.js";
import { SchemaLoadError } from "../../node/schema-load-error.js";

export { type LoadedSchema, SchemaLoadError };

/** Options of {@link loadSchema}. */
export interface LoadSchemaOptions extends EndpointOptions {
  /** The folder that a relative path starts from. The default is the current one. */
  readonly cwd?: string | undefined;
}

/** Starts with a scheme or a host, and does not end as a schema file does. */
const LIKE_A_URL = /^(?!file:|.*\.(graphqls?|gql|json|ya?ml)$)["'‘“]?(\w\w+:|([\w-]+\.)+\w+[:/])/i;

/**
 * Loads a schema from an endpoint or from a file: introspection JSON, SDL, or a subgraph's own
 * `schema.graphql` or `subgraph.yaml`, whose API it derives. A subgraph's id or a `Qm…` hash means
 * The Graph's gateway, and needs `apiKey`.
 *
 * @throws {SchemaLoadError} for any input that gives no schema. It holds no key or password.
 */
export async function loadSchema(
  source: string,
  options: LoadSchemaOptions = {},
): Promise<LoadedSchema> {
  const { cwd = process.cwd() } = options;
  if (!source?.trim()) {
    throw new SchemaLoadError("No schema was given. Name an endpoint's URL or a schema file.");
  }
  if (isEndpoint(source, cwd)) {
    const { loadUrl } = await import("./load-url.js");
    return { schema: await loadUrl(urlOf(source, options), options), files: [] };
  }
  if (LIKE_A_URL.test(source) && !existsSync(resolve(cwd, source))) {
    // It is not repeated, since it may hold a key.
    throw new SchemaLoadError(
      "The schema is neither a file nor a URL. Start a URL with http:// or https://, unquoted.",
    );
  }
  return loadFile(source, cwd);
}

function urlOf(source: string, { apiKey, headers }: LoadSchemaOptions): string {
  try {
    return endpointOf(source, "The schema's URL", { keyFor: () => apiKey }, headers).url;
  } catch (error) {
    throw error instanceof EndpointError ? new SchemaLoadError(error.message) : error;
  }
}
