import type { Options } from "prettier";
import { GenerateError } from "./generate-error.js";
import { fillTemplate } from "./templates.js";

/** Formats a TypeScript file, given in parts that a blank line is to divide. */
export type Formatter = (parts: readonly (string | Promise<string>)[]) => Promise<string>;

/** The prettier config that applies at `path`, if there is a path and a config. */
export async function prettierConfigAt(path: string | undefined): Promise<Options | null> {
  if (!path) return null;
  const { resolveConfig } = await import("prettier");
  // The cache would hide a change to the config from `--watch`.
  return resolveConfig(path, { editorconfig: true, useCache: false }).catch((cause: unknown) => {
    throw badConfig(path, cause);
  });
}

/** Loads prettier with the config that applies at `path`. Without a path, its defaults apply. */
export async function loadFormatter(path: string | undefined): Promise<Formatter> {
  const [{ format }, config] = await Promise.all([import("prettier"), prettierConfigAt(path)]);
  const options: Options = {
    ...config,
    // Both parsers print alike and `babel-ts` is quicker, but plugins hook into `typescript`.
    parser: config?.plugins?.length ? "typescript" : "babel-ts",
    filepath: path,
    requirePragma: false,
  };
  // This tries the config, and has V8 compile what a client needs while ts-morph is still loading.
  await format(fillTemplate("format-sample"), options).catch((cause: unknown) => {
    throw badConfig(path, cause);
  });
  return (parts) => formatParts(parts, options, format);
}

function badConfig(path: string | undefined, cause: unknown): GenerateError {
  const reason = cause instanceof Error ? cause.message : String(cause);
  return new GenerateError(`Fix the prettier config that applies to ${path}: ${reason}`, { cause });
}

/** Formats each part as it comes, which overlaps with ts-morph and keeps prettier's memory small. */
async function formatParts(
  parts: Parameters<Formatter>[0],
  options: Options,
  format: (text: string, options: Options) => Promise<string>,
): Promise<string> {
  // A plugin that sorts imports, or a pragma, concerns the file as a whole.
  const needsWhole = options.plugins?.length || options.insertPragma;
  if (needsWhole) return format((await Promise.all(parts)).join("\n"), options);
  const formatted: string[] = [];
  for (const isReady of [true, false]) {
    for (const [index, part] of parts.entries()) {
      if ((typeof part === "string") === isReady)
        formatted[index] = await format(await part, options);
    }
  }
  return formatted.join(/\r\n$|\r$/.exec(formatted[0]!)?.[0] ?? "\n");
}
