import { dirname, isAbsolute, relative } from "node:path";
import { type DocumentNode, type GraphQLSchema, isExecutableDefinitionNode } from "graphql";
import { isSourceSchema } from "../source/source-schema.js";
import { buildSchema } from "./build-schema.js";
import { GENERATED_MARK } from "./generated-mark.js";
import { parseSdl } from "./parse-sdl.js";
import { isUrl } from "../../node/endpoint-url.js";
import { readText, resolvePath } from "../../node/read-text.js";
import { SchemaLoadError } from "../../node/schema-load-error.js";

/** A schema, and where it came from. */
export interface LoadedSchema {
  readonly schema: GraphQLSchema;
  /** The absolute paths of the files that were read; none for a URL. */
  readonly files: string[];
}

/** Loads the schema in a file. The content decides how it is read, since names often mislead. */
export async function loadFile(
  source: string,
  cwd: string,
  onRead?: (path: string, text: string) => void,
): Promise<LoadedSchema> {
  // A URL may hold a key, so it must not be repeated as the name of a missing file.
  if (isUrl(source)) {
    throw new SchemaLoadError(
      "The schema must be a file here, and not a URL. Leave it out to ask the endpoint, " +
        "or save it with generate --save-schema.",
    );
  }
  const files: string[] = [];
  let origin = source;

  async function read(path: string): Promise<string> {
    files.push(path);
    const text = await readText(path, origin);
    onRead?.(path, text);
    if (/\S/.test(text)) return text;
    throw new SchemaLoadError(`${origin} is empty. Save the schema again.`);
  }

  try {
    const path = resolvePath(source, cwd);
    const text = await read(path);
    let document: DocumentNode;
    if (isManifest(path, text)) {
      const { schemaFileOf } = await import("../source/manifest.js");
      const schemaPath = resolvePath(schemaFileOf(text, origin), dirname(path));
      origin = isAbsolute(source) ? schemaPath : relative(cwd, schemaPath);
      document = await derive(parseSdl(await read(schemaPath), origin), origin);
    } else {
      document = await readDefinitions(text, origin);
    }
    return { schema: buildSchema(document, origin), files };
  } catch (error) {
    throw error instanceof SchemaLoadError ? new SchemaLoadError(error.message, files) : error;
  }
}

function isManifest(path: string, text: string): boolean {
  return /\.ya?ml$/i.test(path) || /^specVersion: *["']?\d/m.test(text);
}

async function readDefinitions(text: string, origin: string): Promise<DocumentNode> {
  if (/^\s*</.test(text)) {
    throw new SchemaLoadError(`${origin} is a web page, not a schema. Download the raw file.`);
  }
  if (GENERATED_MARK.test(text)) {
    throw new SchemaLoadError(
      `${origin} is a generated client, not a schema. Name the schema that it was made from.`,
    );
  }
  if (/^\s*(\[|\{(?!\s*\w))/.test(text)) {
    const { parseIntrospection } = await import("../../node/parse-introspection.js");
    const { introspectionDocument } = await import("./introspection-document.js");
    return introspectionDocument(parseIntrospection(text, origin), origin);
  }
  const document = parseSdl(text, origin);
  if (document.definitions.every(isExecutableDefinitionNode)) {
    throw new SchemaLoadError(`${origin} holds a query, not a schema. Name the schema's file.`);
  }
  return isSourceSchema(document) ? derive(document, origin) : document;
}

async function derive(source: DocumentNode, origin: string): Promise<DocumentNode> {
  const { deriveApi } = await import("../source/derive-api.js");
  return deriveApi(source, origin);
}
