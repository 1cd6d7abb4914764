import { format, resolveConfig, type Options } from "prettier";
import { GenerateError } from "./generate-error.js";

/** Formats TypeScript as the project's prettier would at `path`. Without one, defaults apply. */
export async function formatSource(text: string, path: string | undefined): Promise<string> {
  const config = path === undefined ? {} : await readConfig(path);
  // Both parsers print alike and `babel-ts` is quicker, but plugins hook into `typescript`.
  const parser = config.plugins?.length ? "typescript" : "babel-ts";
  try {
    return await format(text, { ...config, parser, filepath: path, requirePragma: false });
  } catch (cause) {
    throw cause instanceof SyntaxError ? cause : unusable(path, cause);
  }
}

async function readConfig(path: string): Promise<Options> {
  try {
    // The cache would hide a change to the config from `--watch`.
    return (await resolveConfig(path, { editorconfig: true, useCache: false })) ?? {};
  } catch (cause) {
    throw unusable(path, cause);
  }
}

function unusable(path: string | undefined, cause: unknown): GenerateError {
  const reason = cause instanceof Error ? cause.message : String(cause);
  return new GenerateError(`Mend the prettier config that applies to ${path}: ${reason}`, {
    cause,
  });
}
