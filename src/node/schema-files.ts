import { createHash } from "node:crypto";
import { stat } from "node:fs/promises";
import { join } from "node:path";
import type { ExecutorOptions } from "../dynamic/execute.js";
import { Schema, type SchemaOptions } from "../dynamic/schema.js";
import { parseIntrospection } from "./parse-introspection.js";
import { readText, resolvePath } from "./read-text.js";
import { replaceFile } from "./replace-file.js";
import { SchemaLoadError } from "./schema-load-error.js";

/** Options of {@link cachedSchema}. */
export interface SchemaCacheOptions extends SchemaOptions, Omit<ExecutorOptions, "url"> {
  /** The cache's folder. Default: `node_modules/.cache/typed-subgraph`. */
  readonly folder?: string;
  /** How long a saved schema is used, in milliseconds. Default: a day. */
  readonly maxAge?: number;
}

/** Opens introspection JSON, as {@link writeSchema} or `--save-schema FILE.json` saves it. */
export async function readSchema(path: string | URL, options?: SchemaOptions): Promise<Schema> {
  const origin = String(path);
  const text = await readText(resolvePath(origin, process.cwd()), origin);
  if (!/^\s*[[{]/.test(text)) {
    throw new SchemaLoadError(
      `${origin} is not introspection JSON. Make that with typed-subgraph generate --save-schema FILE.json.`,
    );
  }
  return Schema.fromRaw(parseIntrospection(text, origin), options);
}

/** Saves a schema as introspection JSON. No reader ever sees half of the file. */
export function writeSchema(path: string | URL, schema: Schema): Promise<void> {
  return replaceFile(
    resolvePath(String(path), process.cwd()),
    `${JSON.stringify(schema, null, 2)}\n`,
  );
}

/** `Schema.fromUrl`, with the answer kept on disk. A file is named by a hash, so it shows no key. */
export async function cachedSchema(
  url: string | URL,
  options: SchemaCacheOptions = {},
): Promise<Schema> {
  const { folder = "node_modules/.cache/typed-subgraph", maxAge = 86_400_000 } = options;
  const path = join(folder, `${createHash("sha256").update(String(url)).digest("hex")}.json`);
  const saved = await stat(path).catch(() => undefined);
  if (saved && Date.now() - Math.floor(saved.mtimeMs) < maxAge) {
    try {
      return await readSchema(path, options);
    } catch (error) {
      if (!(error instanceof SchemaLoadError)) throw error; // A damaged file is fetched again.
    }
  }
  const schema = await Schema.fromUrl(url, options);
  await writeSchema(path, schema);
  return schema;
}
