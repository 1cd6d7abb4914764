import type { Options } from "prettier";
import { GenerateError } from "./generate-error.js";

/** Formats TypeScript. */
export type Formatter = (text: string) => Promise<string>;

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
    return (text) => format(text, options);
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new GenerateError(`Mend the prettier config that applies to ${path}: ${reason}`, {
      cause,
    });
  }
}
