import { loadFile } from "../../codegen/load/load-file.js";
import { parseSdl } from "../../codegen/load/parse-sdl.js";
import { introspect } from "../../codegen/load/schema-file-text.js";
import { argument, directive, readSource } from "../../codegen/source/source-schema.js";
import { Schema } from "../../dynamic/schema.js";
import { readText } from "../../node/read-text.js";

/** The schema of `--schema`, and the entities that it declares immutable, which no API shows. */
export async function readSchemaFile(
  path: string,
): Promise<{ schema: Schema; immutable: string[] }> {
  const { schema, files } = await loadFile(path, process.cwd());
  // A manifest is read first, and then the schema that it names.
  const text = await readText(files.at(-1)!, path);
  const isJson = /^\s*[[{]/.test(text);
  const types = isJson ? [] : readSource(parseSdl(text, path)).rowTypes;
  const immutable = types.filter((type) => {
    const entity = directive(type, "entity");
    return entity && ["immutable", "timeseries"].some((name) => argument(entity, name) === true);
  });
  return {
    schema: Schema.fromRaw(introspect(schema)),
    immutable: immutable.map(({ name }) => name.value),
  };
}
