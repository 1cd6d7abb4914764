import { isUtf8 } from "node:buffer";
import { createReadStream, existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { SchemaLoadError } from "./schema-load-error.js";
import { checkSize, readWithinLimit } from "./size-limit.js";

/** Makes a path or `file:` URL absolute. A path written for Windows works on every system. */
export function resolvePath(path: string, folder: string): string {
  if (path.startsWith("file://")) return fileURLToPath(path);
  const literal = resolve(folder, path);
  return existsSync(literal) ? literal : resolve(folder, path.replaceAll("\\", "/"));
}

/** Reads a UTF-8 or UTF-16 file as text, without its byte-order mark. Errors call it `origin`. */
export async function readText(path: string, origin: string): Promise<string> {
  try {
    checkSize((await stat(path)).size, origin);
    // A pipe has no size to check beforehand.
    return decode(await readWithinLimit(createReadStream(path), origin), origin);
  } catch (error) {
    if (error instanceof SchemaLoadError) throw error;
    throw new SchemaLoadError(`Cannot read ${origin}: ${explain(error as NodeJS.ErrnoException)}`);
  }
}

function explain({ code, message }: NodeJS.ErrnoException): string {
  switch (code) {
    case "ENOENT":
    case "ENOTDIR":
      return "there is no such file. Check the path; a URL starts with http:// or https://.";
    case "EISDIR":
      return "it is a folder. Name the schema file or the subgraph.yaml in it.";
    case "EACCES":
    case "EPERM":
      return "permission denied. Make the file readable.";
    default:
      return `${code ?? message}.`;
  }
}

function decode(bytes: Buffer, origin: string): string {
  const encoding = encodingOf(bytes);
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes("\0")) {
    throw new SchemaLoadError(
      `${origin} is not text in UTF-8 or UTF-16. Unpack it, or save it as UTF-8.`,
    );
  }
  if (encoding === "utf-8" && !isUtf8(bytes)) {
    const line = text.slice(0, text.indexOf("\uFFFD")).split("\n").length;
    throw new SchemaLoadError(
      `${origin}:${line}: this line is not valid UTF-8. Save the file as UTF-8 ` +
        "(in PowerShell, with -Encoding utf8).",
    );
  }
  // A file that was converted twice keeps a second mark, and `copy` on Windows appends Ctrl-Z.
  const unmarked = text.replace(/^\uFEFF+/, "");
  return unmarked.endsWith("\x1a") ? unmarked.slice(0, -1) : unmarked;
}

/** Our files start with an ASCII character, so a zero byte reveals UTF-16 that has no mark. */
export function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return "utf-8";
}
