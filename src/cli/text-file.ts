import { readFile } from "node:fs/promises";
import { replaceFile } from "../node/replace-file.js";
import { CommandError } from "./command.js";

/** A file's text, or `undefined` where there is no such file. */
export async function readIfPresent(path: string): Promise<string | undefined> {
  try {
    return await readFile(path, "utf8");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw fileRefusal("read", path, error);
  }
}

/** Replaces a file in one step, or says why it cannot. */
export async function writeAtomically(path: string, text: string): Promise<void> {
  await replaceFile(path, text).catch((error: unknown) => {
    throw fileRefusal("write", path, error);
  });
}

/** The error for a file that the system would not read or write. */
export function fileRefusal(verb: string, path: string, cause: unknown): CommandError {
  const { code, message } = cause as NodeJS.ErrnoException;
  const remedy =
    code === "ENOSPC" || code === "EDQUOT"
      ? "Make room on the disk"
      : "Check the path and its permissions";
  return new CommandError(
    code === "EISDIR"
      ? `${path} is a folder. Name a file.`
      : `Cannot ${verb} ${path} (${code ?? message}). ${remedy}.`,
    { cause },
  );
}
