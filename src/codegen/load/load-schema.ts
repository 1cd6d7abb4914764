import type { GraphQLSchema } from "graphql";
import { buildSchema } from "./build-schema.js";
import type { EndpointOptions } from "./endpoint.js";
import { parseSdl } from "./parse-sdl.js";
import { readText, resolvePath } from "./read-text.js";
import { SchemaLoadError } from "./schema-load-error.js";

export { SchemaLoadError };

/** Options of {@link loadSchema}. */
export interface LoadSchemaOptions extends EndpointOptions {
  /** The folder that a relative path starts from. The default is the current one. */
  readonly cwd?: string | undefined;
}

/** A schema, and where it came from. */
export interface LoadedSchema {
  readonly schema: GraphQLSchema;
  /** The absolute paths of the files that were read; none for a URL. */
  readonly files: string[];
}

/**
 * Loads a schema from an endpoint's URL or from a file: introspection JSON or SDL.
 * A file's content decides how it is read.
 *
 * @throws {SchemaLoadError} for any input that gives no schema.
 */
export async function loadSchema(
  source: string,
  options: LoadSchemaOptions = {},
): Promise<LoadedSchema> {
  if (!source?.trim()) {
    throw new SchemaLoadError("No schema was given. Name an endpoint's URL or a schema file.");
  }
  if (/^\s*https?:\/\//i.test(source)) {
    const { loadUrl } = await import("./load-url.js");
    return { schema: await loadUrl(source.trim(), options), files: [] };
  }
  const path = resolvePath(source, options.cwd ?? process.cwd());
  const text = await readText(path, source);
  if (/^\s*[{[]/.test(text)) {
    const { parseIntrospection } = await import("./parse-introspection.js");
    const { introspectionDocument } = await import("./introspection-document.js");
    const document = introspectionDocument(parseIntrospection(text, source), source);
    return { schema: buildSchema(document, source), files: [path] };
  }
  return { schema: buildSchema(parseSdl(text, source), source), files: [path] };
}
