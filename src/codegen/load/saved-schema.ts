import { Kind, print } from "graphql";
import { parseIntrospection } from "../../node/parse-introspection.js";
import { isSourceSchema } from "../source/source-schema.js";
import { parseSdl } from "./parse-sdl.js";

/**
 * Whether text is a schema that a tool saved from an API: introspection JSON, a subgraph's API, or
 * SDL as `--save-schema` prints it. Any other SDL may be a server's own source.
 *
 * @throws {SchemaLoadError} for text that is no schema at all.
 */
export function isSavedSchema(text: string, origin: string): boolean {
  if (/^\s*[[{]/.test(text)) return !!parseIntrospection(text, origin);
  const document = parseSdl(text, origin);
  if (isSourceSchema(document)) return false;
  const { definitions } = document;
  const isSubgraph = definitions.some(
    (node) => node.kind === Kind.INPUT_OBJECT_TYPE_DEFINITION && node.name.value === "Block_height",
  );
  return (
    isSubgraph ||
    (definitions[0]?.kind === Kind.SCHEMA_DEFINITION && tidy(print(document)) === tidy(text))
  );
}

/** Editors and Git change line ends and the space before them. */
function tidy(text: string): string {
  return text
    .split(/[\r\n]/)
    .map((line) => line.trimEnd())
    .filter(Boolean)
    .join("\n");
}
