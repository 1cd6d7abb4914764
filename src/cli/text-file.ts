import { randomUUID } from "node:crypto";
import { chmod, mkdir, readFile, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { CommandError } from "./command.js";

/** A file's text, or `undefined` where there is no such file. */
export async function readIfPresent(path: string): Promise<string | undefined> {
  try {
    return await readFile(path, "utf8");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw refusal("read", path, error);
  }
}

/** The absolute path of the file itself, behind any links. */
export function realPath(path: string): Promise<string> {
  return realpath(path).catch(() => resolve(path));
}

/** Replaces a file in one step, so that no reader sees half of it. It keeps links and permissions. */
export async function writeAtomically(path: string, text: string): Promise<void> {
  const target = await realPath(path);
  const temporary = join(dirname(target), `.${basename(target)}.${randomUUID().slice(0, 8)}.tmp`);
  try {
    await mkdir(dirname(target), { recursive: true });
    await writeFile(temporary, text, { flag: "wx" });
    const existing = await stat(target).catch(() => undefined);
    if (existing) await chmod(temporary, existing.mode);
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => {});
    throw refusal("write", path, error);
  }
}

function refusal(verb: string, path: string, cause: unknown): CommandError {
  const { code, message } = cause as NodeJS.ErrnoException;
  return new CommandError(
    code === "EISDIR"
      ? `${path} is a folder. Name a file.`
      : `Cannot ${verb} ${path} (${code ?? message}). Check the path and its permissions.`,
    { cause },
  );
}
