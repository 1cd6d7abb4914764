import type { Options } from "prettier";
import { GenerateError } from "./generate-error.js";

/** Formats a TypeScript file, given in parts that a blank line is to divide. */
export type Formatter = (parts: readonly (string | Promise<string>)[]) => Promise<string>;

/** Loads prettier with the config that applies at `path`. Without a path, its defaults apply. */
export async function loadFormatter(path: string | undefined): Promise<Formatter> {
  const { format, resolveConfig } = await import("prettier");
  try {
    // The cache would hide a change to the config from `--watch`.
    const config = path ? await resolveConfig(path, { editorconfig: true, useCache: false }) : null;
    const options: Options = {
      ...config,
      // Both parsers print alike and `babel-ts` is quicker, but plugins hook into `typescript`.
      parser: config?.plugins?.length ? "typescript" : "babel-ts",
      filepath: path,
      requirePragma: false,
    };
    // This tries the config, and loads the parser while ts-morph is still at work.
    await format("export class A { declare a: B<C>[] | null }", options);
    return (parts) => formatParts(parts, options, format);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new GenerateError(`Fix the prettier config that applies to ${path}: ${reason}`, {
      cause,
    });
  }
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
  for (const part of parts) formatted.push(await format(await part, options));
  return formatted.join(/\r\n$|\r$/.exec(formatted[0]!)?.[0] ?? "\n");
}
