import { createHash, type Hash } from "node:crypto";
import { open, rename, rm, stat, writeFile, type FileHandle } from "node:fs/promises";
import { digest } from "../../checkpoints/digest.js";
import { removeLeftovers } from "../../node/replace-file.js";
import { CommandError } from "../command.js";
import { fileRefusal, readIfPresent } from "../text-file.js";
import type { Lock } from "./lock.js";
import { printMark, readMark, type Mark } from "./mark.js";

interface Options {
  /** Text that is equal for two runs that write the same bytes. */
  readonly identity: string;
  readonly isCsv: boolean;
  readonly resume: boolean;
  warn(message: string): void;
}

/** A file that grows as `NAME.partial`, with its last {@link Mark} in `NAME.partial.json`. */
export class PartialFile {
  readonly path: string;
  /** The last mark that is on the disk. */
  mark: Mark | undefined;
  readonly #lock: Lock;
  readonly #export: string;
  readonly #handle: FileHandle;
  readonly #hash: Hash;
  #bytes: number;
  #unsaved: Required<Mark> | undefined;
  /** Marks are saved behind the writing, so that waiting for the disk holds up no row. */
  #saving: Promise<void> = Promise.resolve();
  #saveFailure: CommandError | undefined;

  /** Starts the file, or with `resume` cuts it back to its last mark. */
  static async open(lock: Lock, options: Options): Promise<PartialFile> {
    const { isCsv, resume, warn } = options;
    const { name } = lock;
    const partial = `${lock.path}.partial`;
    const identity = digest(options.identity);
    const text = await readIfPresent(`${partial}.json`);
    const kept =
      resume && text !== undefined
        ? await readMark(text, { partial, export: identity, isCsv })
        : undefined;
    if (resume && !kept)
      warn(`${name} has no unfinished export, so this one starts from the first row.`);
    if (!resume && text !== undefined)
      warn(`Starting ${name} again. --resume would have finished it.`);
    await lock.confirm();
    try {
      if (!kept) await removeMark(partial);
      await removeLeftovers(`${partial}.json`);
      const handle = await open(partial, "a");
      await handle.truncate(kept?.mark.bytes ?? 0);
      return new PartialFile(lock, identity, handle, kept?.mark, kept?.hash);
    } catch (error) {
      throw fileRefusal("write", name, error);
    }
  }

  private constructor(lock: Lock, identity: string, handle: FileHandle, mark?: Mark, hash?: Hash) {
    this.path = `${lock.path}.partial`;
    this.mark = mark;
    this.#lock = lock;
    this.#export = identity;
    this.#handle = handle;
    this.#hash = hash ?? createHash("sha256");
    this.#bytes = mark?.bytes ?? 0;
  }

  /** Adds bytes. With a checkpoint, a later run can go on after them. */
  async append(data: string | Uint8Array, rows: number, checkpoint?: object): Promise<void> {
    if (this.#saveFailure) throw this.#saveFailure;
    const bytes = typeof data === "string" ? Buffer.from(data) : data;
    await this.#lock.confirm();
    await this.#handle.appendFile(bytes).catch(this.#refuse);
    this.#bytes += bytes.length;
    this.#hash.update(bytes);
    if (!checkpoint) return;
    const sha256 = this.#hash.copy().digest("hex");
    this.#unsaved = { export: this.#export, bytes: this.#bytes, rows, sha256, checkpoint };
    this.#saving = this.#saving
      .then(() => this.#save())
      .catch((error: unknown) => {
        this.#saveFailure ??=
          error instanceof CommandError ? error : fileRefusal("write", `${this.path}.json`, error);
      });
  }

  /** Gives the file its name, and the mode of the file that it replaces. */
  async finish(): Promise<void> {
    await this.#saving;
    if (this.#saveFailure) throw this.#saveFailure;
    await this.#lock.confirm();
    if ((await this.#handle.stat()).size !== this.#bytes) {
      this.mark = undefined;
      throw new CommandError(`Something else wrote to ${this.path}. Run the export again.`);
    }
    const replaced = await stat(this.#lock.path).catch(() => undefined);
    if (replaced) await this.#handle.chmod(replaced.mode).catch(() => {});
    await this.#handle.sync().catch(this.#refuse);
    await this.#handle.close();
    await rename(this.path, this.#lock.path).catch((error: unknown) => {
      throw fileRefusal("write", this.#lock.path, error);
    });
    await removeMark(this.path);
  }

  /** Keeps what a later run can use, which `mark` then describes, and removes the rest. */
  async abandon(): Promise<void> {
    await this.#saving;
    await this.#handle.close();
    await this.#lock.confirm();
    if (this.mark) return;
    await removeMark(this.path);
    await rm(this.path, { force: true });
  }

  /** The bytes reach the disk before the mark that counts them, so a power cut leaves it true. */
  async #save(): Promise<void> {
    const mark = this.#unsaved;
    this.#unsaved = undefined;
    if (!mark || this.#saveFailure) return;
    await this.#handle.datasync();
    await this.#lock.confirm();
    await writeFile(`${this.path}.next`, printMark(mark), { flush: true });
    await rename(`${this.path}.next`, `${this.path}.json`);
    this.mark = mark;
  }

  readonly #refuse = (error: unknown): never => {
    throw fileRefusal("write", this.path, error);
  };
}

async function removeMark(partial: string): Promise<void> {
  for (const end of ["json", "next"]) await rm(`${partial}.${end}`, { force: true });
}
