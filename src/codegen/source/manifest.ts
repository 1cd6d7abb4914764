import { isAlias, isMap, isScalar, parseDocument } from "yaml";
import { SchemaLoadError } from "../../node/schema-load-error.js";

/** The path of the schema that a `subgraph.yaml` names, relative to the manifest. */
export function schemaFileOf(manifest: string, origin: string): string {
  // Only this one key matters, so a template with `{{placeholders}}` elsewhere is usable.
  const document = parseDocument(manifest);
  const resolved = (node: unknown): unknown => (isAlias(node) ? node.resolve(document) : node);
  const schema = resolved(document.get("schema"));
  const entry = resolved(isMap(schema) ? schema.get("file", true) : undefined);
  const file = isScalar(entry) ? entry.value : entry;
  if (typeof file === "string" && file !== "") return file;

  const [error] = document.errors;
  if (error) {
    const reason = error.message.replace(/ at line \d+[^]*/, "");
    const { line, col } = error.linePos?.[0] ?? { line: 1, col: 1 };
    throw new SchemaLoadError(`${origin}:${line}:${col}: this is not valid YAML (${reason}).`);
  }
  throw new SchemaLoadError(
    !isMap(file)
      ? `${origin} names no schema. A subgraph's manifest has "schema: { file: ./schema.graphql }".`
      : `${origin} links to its schema on IPFS. Give the subgraph's schema.graphql or its URL.`,
  );
}
