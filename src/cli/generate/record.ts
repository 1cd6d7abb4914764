import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { readText } from "../../node/read-text.js";
import { replaceFile } from "../../node/replace-file.js";

const FORMAT = 1;

/** What the last run read and wrote, as digests. Losing it costs only time. */
export interface RunRecord {
  /** The generator, its options and the prettier config. */
  readonly settings: string;
  /** Each schema file that was read, by its path. None where a source is an endpoint or a pipe. */
  readonly files: Readonly<Record<string, string>>;
  /** All that the generator read of the schema. */
  readonly outline: string;
  readonly client: string;
  readonly savedSchema: string | undefined;
  /** The warnings of loading and of generating, which a run that skips either repeats. */
  readonly warnings: { readonly load: readonly string[]; readonly generate: readonly string[] };
}

/** A digest of text. */
export function digestOf(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}

/** The record of the last run that had this output, unless it is lost, damaged or of another format. */
export async function readRecord(out: string): Promise<RunRecord | undefined> {
  const path = pathFor(out);
  try {
    // The temporary folder is open to other users, and a record decides whether a check passes.
    if (process.getuid && (await stat(path)).uid !== process.getuid()) return undefined;
    const { format, checksum, record } = JSON.parse(await readFile(path, "utf8")) as {
      format: unknown;
      checksum: unknown;
      record: RunRecord;
    };
    return format === FORMAT && checksum === digestOf(JSON.stringify(record)) ? record : undefined;
  } catch {
    return undefined;
  }
}

/** Keeps the record, where the disk allows. */
export async function writeRecord(out: string, record: RunRecord): Promise<void> {
  const path = pathFor(out);
  const checksum = digestOf(JSON.stringify(record));
  try {
    await mkdir(dirname(path), { recursive: true });
    await replaceFile(path, JSON.stringify({ format: FORMAT, checksum, record }));
  } catch {
    // On a read-only disk, every run generates.
  }
}

/** Whether any of the recorded files has another text now. */
export async function hasChanged(files: RunRecord["files"]): Promise<boolean> {
  for (const [path, digest] of Object.entries(files)) {
    const text = (await canReadAgain(path)) && (await readText(path, path).catch(() => ""));
    if (!text || digestOf(text) !== digest) return true;
  }
  return false;
}

/** A pipe gives its text only once. */
export async function canReadAgain(path: string): Promise<boolean> {
  return !path.startsWith("/dev/") && !!(await stat(path).catch(() => undefined))?.isFile();
}

function pathFor(out: string): string {
  const path = resolve(out);
  return join(cacheFolder(dirname(path)), `generate-${digestOf(path).slice(0, 16)}.json`);
}

function cacheFolder(folder: string): string {
  const modules = join(folder, "node_modules");
  if (existsSync(modules)) return join(modules, ".cache", "typed-subgraph");
  if (dirname(folder) !== folder) return cacheFolder(dirname(folder));
  return join(tmpdir(), `typed-subgraph-cache-${process.getuid?.() ?? "user"}`);
}
