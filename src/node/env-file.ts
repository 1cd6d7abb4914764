import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseEnv } from "node:util";
import { encodingOf } from "./read-text.js";

/**
 * The variables in a folder's `.env`, or none where it has no such file. They stay out of
 * `process.env`, where a proxy or a TLS setting meant for the app would change what a command does.
 */
export function readEnvFile(folder: string, warn: (message: string) => void): Map<string, string> {
  let bytes: Buffer;
  try {
    bytes = readFileSync(join(folder, ".env"));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    // Python's virtual environments are often a folder of this name.
    if (code !== "ENOENT" && code !== "EISDIR") {
      warn(`Cannot read .env (${code}), so it is left out. Check its permissions.`);
    }
    return new Map();
  }
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
  // Node misreads an indented comment, and takes a line with no `=` for the start of the next name.
  const variables = parseEnv(text.replace(/^[^\S\n]*(#.*)?/gm, "")) as Record<string, string>;
  return new Map(
    Object.entries(variables).map(([name, value]) => [name.split(/\s/).at(-1)!, value.trim()]),
  );
}
