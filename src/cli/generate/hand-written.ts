import { resolve } from "node:path";
import { GENERATED_MARK } from "../../codegen/load/generated-mark.js";
import { readText } from "../../node/read-text.js";
import { SchemaLoadError } from "../../node/schema-load-error.js";
import { CommandError } from "../command.js";

const LEADING_COMMENTS = /^(?:\s+|\/\/.*|\/\*[^]*?\*\/)*/;

/** Refuses to replace an existing file unless it is empty, a generated client or a saved API schema. */
export async function refuseHandWritten(path: string): Promise<void> {
  if (await isReplaceable(path)) return;
  throw new CommandError(
    `${path} is neither a generated client nor a saved API schema, so it may be hand-written. ` +
      "Name another file, or replace this one with --force.",
  );
}

async function isReplaceable(path: string): Promise<boolean> {
  try {
    const text = (await readText(resolve(path), path)).replaceAll("\r\n", "\n");
    if (!text.trim() || GENERATED_MARK.test(LEADING_COMMENTS.exec(text)![0])) return true;
    const { isSavedSchema } = await import("../../codegen/load/saved-schema.js");
    return isSavedSchema(text, path);
  } catch (error) {
    if (error instanceof SchemaLoadError) return false;
    throw error;
  }
}
