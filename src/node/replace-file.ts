import { randomUUID } from "node:crypto";
import { chmod, mkdir, readdir, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";

/** The absolute path of the file itself, behind any links. */
export function realPath(path: string): Promise<string> {
  return realpath(path).catch(() => resolve(path));
}

/** Replaces a file in one step, so that no reader sees half of it. It keeps links and permissions. */
export async function replaceFile(path: string, text: string): Promise<void> {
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
    throw error;
  }
}

/** Removes what a process left beside `path` when it was killed inside {@link replaceFile}. */
export async function removeLeftovers(path: string): Promise<void> {
  const target = await realPath(path);
  for (const name of await readdir(dirname(target))) {
    const replaces = /^\.(.+)\.[0-9a-f]{8}\.tmp$/.exec(name)?.[1];
    if (replaces === basename(target)) await rm(join(dirname(target), name), { force: true });
  }
}
