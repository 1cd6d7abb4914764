import { mkdir, open, rename, rm, stat, type FileHandle } from "node:fs/promises";
import { dirname } from "node:path";
import { digest, type Checkpoint } from "../../checkpoints/checkpoint.js";
import { RequestError, type ErrorCode } from "../../errors/errors.js";
import { realPath, removeLeftovers } from "../../node/replace-file.js";
import { CommandError } from "../command.js";
import { fileRefusal, readIfPresent, writeAtomically } from "../text-file.js";

const MARK_VERSION = 1;

/** How far a partial file is known to be right. A kill may have left more bytes after that. */
export interface Mark {
  readonly version: number;
  /** A digest of the query and of all else that decides the file's bytes. */
  readonly export: string;
  readonly bytes: number;
  readonly rows: number;
  readonly checkpoint: Checkpoint;
}

interface Options {
  readonly resume: boolean;
  warn(message: string): void;
}

/** A file that grows as `NAME.partial`, with its last {@link Mark} in `NAME.partial.json`. */
export class PartialFile {
  mark: Mark | undefined;
  readonly #path: string;
  readonly #export: string;
  readonly #handle: FileHandle;
  #bytes: number;

  /** Starts the file, or with `resume` cuts it back to its last mark. */
  static async open(
    name: string,
    identity: string,
    { resume, warn }: Options,
  ): Promise<PartialFile> {
    const path = await realPath(name);
    const existing = await stat(path).catch(() => undefined);
    if (existing && !existing.isFile()) throw new CommandError(`${name} is not a file. Name one.`);
    const text = await readIfPresent(`${path}.partial.json`);
    const mark =
      resume && text !== undefined ? await readMark(text, path, digest(identity)) : undefined;
    if (resume && !mark)
      warn(`${name} has no unfinished export, so this one starts from the first row.`);
    if (!resume && text !== undefined)
      warn(`Starting ${name} again. --resume would have finished it.`);
    try {
      if (!mark) await rm(`${path}.partial.json`, { force: true });
      await mkdir(dirname(path), { recursive: true });
      await removeLeftovers(`${path}.partial.json`);
      const handle = await open(`${path}.partial`, "a");
      await handle.truncate(mark?.bytes ?? 0);
      return new PartialFile(path, digest(identity), handle, mark);
    } catch (error) {
      throw fileRefusal("write", name, error);
    }
  }

  private constructor(path: string, identity: string, handle: FileHandle, mark: Mark | undefined) {
    this.#path = path;
    this.#export = identity;
    this.#handle = handle;
    this.#bytes = mark?.bytes ?? 0;
    this.mark = mark;
  }

  /** Adds bytes. With a checkpoint, a later run can go on after them. */
  async append(data: string | Uint8Array, rows: number, checkpoint?: Checkpoint): Promise<void> {
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    await this.#handle.appendFile(bytes).catch((error: unknown) => {
      throw fileRefusal("write", `${this.#path}.partial`, error);
    });
    this.#bytes += bytes.length;
    if (!checkpoint) return;
    this.mark = {
      version: MARK_VERSION,
      export: this.#export,
      bytes: this.#bytes,
      rows,
      checkpoint,
    };
    await writeAtomically(`${this.#path}.partial.json`, JSON.stringify(this.mark));
  }

  /** Gives the file its name. */
  async finish(): Promise<void> {
    await this.#handle.sync();
    if ((await this.#handle.stat()).size !== this.#bytes) {
      this.mark = undefined;
      throw new CommandError(
        `Something else wrote to ${this.#path}.partial. Run one export at a time.`,
      );
    }
    await this.#handle.close();
    await rm(`${this.#path}.partial.json`, { force: true });
    await rename(`${this.#path}.partial`, this.#path);
  }

  /** Keeps what a later run can use, and gives the error to report. */
  async abandon(error: unknown): Promise<unknown> {
    await this.#handle.close();
    if (!this.mark) {
      for (const end of ["partial.json", "partial"])
        await rm(`${this.#path}.${end}`, { force: true });
      return error;
    }
    if (!(error instanceof RequestError || error instanceof CommandError)) return error;
    const remedy = remedyFor((error as RequestError).code);
    const kept = `${this.mark.rows} rows are kept in ${this.#path}.partial`;
    return new CommandError(`${error.message}\n${kept}. ${remedy}.`, { cause: error });
  }
}

function remedyFor(code: ErrorCode | undefined): string {
  if (code === "pruned") return "To go on from there at a newer block, add --resume --advance";
  if (code === "deployment-changed" || code === "reorg" || code === "bad-checkpoint") {
    return "What they were read from is gone, so run it again without --resume";
  }
  return "To go on from there, add --resume";
}

async function readMark(text: string, path: string, identity: string): Promise<Mark> {
  const refuse = (reason: string, remedy = "Run it without --resume to start again"): never => {
    throw new CommandError(`${path}.partial ${reason}. ${remedy}.`);
  };
  let mark: Mark;
  try {
    mark = { ...(JSON.parse(text.trim()) as Mark) };
  } catch {
    return refuse("has a damaged record of its progress");
  }
  if (mark.version > MARK_VERSION) refuse("is from a later version", "Upgrade typed-subgraph");
  if (mark.export !== identity) refuse("was begun with another query or other options");
  const { size = -1 } = await stat(`${path}.partial`).catch(() => ({ size: undefined }));
  if (!(size >= mark.bytes && mark.checkpoint)) refuse("is missing, or shorter than was recorded");
  return mark;
}
