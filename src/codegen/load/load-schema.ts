import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { createRedactor } from "../../http/redact.js";
import { EndpointError, isEndpoint } from "../../node/endpoint-url.js";
import { endpointOf } from "../../node/find-endpoint.js";
import { SchemaLoadError } from "../../node/schema-load-error.js";
import type { EndpointOptions } from "./endpoint.js";
import { type LoadedSchema, loadFile } from "./load-file.js";

export { type LoadedSchema, SchemaLoadError };

/** Options of {@link loadSchema}. */
export interface LoadSchemaOptions extends EndpointOptions {
  /** The folder that a relative path starts from. The default is the current one. */
  readonly cwd?: string | undefined;
  /** Hears of what several schemas do not have in common. The default is `console.warn`. */
  readonly onWarning?: ((message: string) => void) | undefined;
  /** Hears of each file's absolute path and text, as it is read. */
  readonly onRead?: ((path: string, text: string) => void) | undefined;
}

/** A file or an endpoint. An endpoint that is given as an object uses its own options alone. */
export type SchemaSource = string | (EndpointOptions & { readonly url: string });

/** Starts with a scheme or a host, and does not end as a schema file does. */
const LIKE_A_URL = /^(?!file:|.*\.(graphqls?|gql|json|ya?ml)$)["'‘“]?(\w\w+:|([\w-]+\.)+\w+[:/])/i;

/**
 * Loads a schema from an endpoint or from a file: introspection JSON, SDL, or a subgraph's own
 * `schema.graphql` or `subgraph.yaml`, whose API it derives. A subgraph's id or a `Qm…` hash means
 * The Graph's gateway, and needs `apiKey`. Several sources give the schema that all of them serve.
 *
 * @throws {SchemaLoadError} for any input that gives no schema. It holds no key or password.
 */
export async function loadSchema(
  source: SchemaSource | readonly SchemaSource[],
  options: LoadSchemaOptions = {},
): Promise<LoadedSchema> {
  const { cwd = process.cwd(), onRead, onWarning = console.warn } = options;
  const sources = [source].flat().map((it) => {
    const { url, ...own } = typeof it === "object" && it ? it : { ...options, url: it };
    return { text: url, options: { ...own, cwd, onRead } };
  });
  if (sources.length < 2) return loadOne(sources[0]?.text, sources[0]?.options ?? { cwd });

  const names = sources.map(({ text, options }) => nameOf(text, options));
  const labels = names.map((name, index) =>
    names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} (schema ${index + 1})`,
  );
  const outcomes = await Promise.allSettled(sources.map((it) => loadOne(it.text, it.options)));
  const files: string[] = [];
  const schemas = outcomes.map((outcome, index) => {
    const label = labels[index]!;
    if (outcome.status === "fulfilled") {
      files.push(...outcome.value.files);
      return { label, schema: outcome.value.schema };
    }
    const error: unknown = outcome.reason;
    // An error names its file, but only the host of its endpoint.
    if (!(error instanceof SchemaLoadError) || error.files.length) throw error;
    throw new SchemaLoadError(`Schema ${index + 1} of ${sources.length}: ${error.message}`);
  });
  const { intersectSchemas } = await import("../intersection/intersect-schemas.js");
  return { schema: intersectSchemas(schemas, onWarning), files };
}

async function loadOne(
  source: string | undefined,
  options: LoadSchemaOptions & { readonly cwd: string },
): Promise<LoadedSchema> {
  const { cwd, onRead } = options;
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
  return loadFile(source, cwd, onRead);
}

function urlOf(source: string, { apiKey, headers }: LoadSchemaOptions): string {
  try {
    return endpointOf(source, "The schema's URL", { keyFor: () => apiKey }, headers).url;
  } catch (error) {
    throw error instanceof EndpointError ? new SchemaLoadError(error.message) : error;
  }
}

function nameOf(source = "", { apiKey, headers, cwd }: LoadSchemaOptions): string {
  if (!isEndpoint(source, cwd)) return source;
  const url = source.trim();
  return url.includes("/")
    ? createRedactor([url], apiKey, headers)(url.replace(/\/\/[^/]*@/, "//"))
    : url;
}
