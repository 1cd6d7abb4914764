import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { EndpointOptions } from "./endpoint.js";
import { type LoadedSchema, loadFile } from "./load-file.js";
import { SchemaLoadError } from "../../node/schema-load-error.js";

export { type LoadedSchema, SchemaLoadError };

/** Options of {@link loadSchema}. */
export interface LoadSchemaOptions extends EndpointOptions {
  /** The folder that a relative path starts from. The default is the current one. */
  readonly cwd?: string | undefined;
}

/** Starts with a scheme or a host, and does not end as a schema file does. */
const LIKE_A_URL = /^(?!file:|.*\.(graphqls?|gql|json|ya?ml)$)["']?(\w\w+:|([\w-]+\.)+\w+[:/])/i;

/**
 * Loads a schema from an endpoint's URL or from a file: introspection JSON, SDL, or a subgraph's
 * own `schema.graphql` or `subgraph.yaml`, whose API it derives.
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
  if (/^\s*https?:\/\//i.test(source)) {
    const { loadUrl } = await import("./load-url.js");
    return { schema: await loadUrl(source.trim(), options), files: [] };
  }
  if (LIKE_A_URL.test(source) && !existsSync(resolve(cwd, source))) {
    // It is not repeated, since it may hold a key.
    throw new SchemaLoadError(
      "The schema is neither a file nor a URL. Start a URL with http:// or https://, unquoted.",
    );
  }
  return loadFile(source, cwd);
}
