import { createHash, type Hash } from "node:crypto";
import { createReadStream } from "node:fs";
import { stat } from "node:fs/promises";
import { isPlainObject } from "../../query/literal.js";
import { CommandError } from "../command.js";
import { fileRefusal } from "../text-file.js";

const MARK_VERSION = 2;

const [NUL, NEWLINE, QUOTE] = [0x00, 0x0a, 0x22];

/** How far a partial file is known to be right. A kill may have left more bytes after that. */
export interface Mark {
  /** A digest of the query and of all else that decides the file's bytes. */
  readonly export: string;
  readonly bytes: number;
  readonly rows: number;
  /** The SHA-256 of those bytes. Version 1 has none. */
  readonly sha256?: string;
  /** Where the rows' source goes on. Only the source knows its shape. */
  readonly checkpoint: object;
}

/** What a mark is read for. */
export interface Unfinished {
  /** The path of the partial file. */
  readonly partial: string;
  readonly export: string;
  readonly isCsv: boolean;
}

/** A mark as it is stored, with a checksum of its own. */
export function printMark(mark: Required<Mark>): string {
  const record = { version: MARK_VERSION, ...mark };
  return JSON.stringify({ ...record, checksum: checksumOf(record) });
}

/** Opens a stored mark, and checks the partial file against it. `hash` has read the marked bytes. */
export async function readMark(text: string, of: Unfinished): Promise<{ mark: Mark; hash: Hash }> {
  const refuse = (reason: string, remedy = "Run it without --resume to start again"): never => {
    throw new CommandError(`${of.partial} ${reason}. ${remedy}.`);
  };
  const mark = parseMark(text);
  if (mark === "later") return refuse("is from a later version", "Upgrade typed-subgraph");
  if (!mark) return refuse("has a damaged record of its progress");
  if (mark.export !== of.export) refuse("was begun with another query or other options");
  const { size } = await stat(of.partial).catch(() => ({ size: -1 }));
  if (size < mark.bytes) refuse("is missing, or shorter than was recorded");

  const hash = createHash("sha256");
  const lines = mark.sha256 ? undefined : new LineCount(of.isCsv);
  try {
    for await (const chunk of mark.bytes
      ? createReadStream(of.partial, { end: mark.bytes - 1 })
      : []) {
      hash.update(chunk as Buffer);
      lines?.add(chunk as Buffer);
    }
  } catch (error) {
    throw fileRefusal("read", of.partial, error);
  }
  if (lines && lines.rows !== mark.rows) refuse("is damaged: it lacks the rows that were recorded");
  if (!lines && hash.copy().digest("hex") !== mark.sha256) {
    refuse("is damaged: it does not match its checksum");
  }
  return { mark, hash };
}

function parseMark(text: string): Mark | "later" | undefined {
  try {
    const { checksum, ...record } = JSON.parse(text.trim()) as Record<string, unknown>;
    const { version, ...mark } = record;
    if (Number.isInteger(version) && (version as number) > MARK_VERSION) return "later";
    const isIntact =
      version === 1
        ? checksum === undefined && mark.sha256 === undefined
        : version === MARK_VERSION && checksum === checksumOf(record);
    const isCount = (value: unknown): boolean => Number.isSafeInteger(value) && +value! >= 0;
    const hasShape = isCount(mark.bytes) && isCount(mark.rows) && isPlainObject(mark.checkpoint);
    return isIntact && hasShape ? (mark as unknown as Mark) : undefined;
  } catch {
    return undefined;
  }
}

function checksumOf(record: object): string {
  return createHash("sha256").update(JSON.stringify(record)).digest("hex");
}

/** What stands in for a checksum in version 1: the rows are counted, and zeros are damage. */
class LineCount {
  readonly #isCsv: boolean;
  #lines = 0;
  #isQuoted = false;
  #isAtEnd = true;
  #hasZeros = false;

  constructor(isCsv: boolean) {
    this.#isCsv = isCsv;
  }

  add(chunk: Buffer): void {
    this.#hasZeros ||= chunk.includes(NUL);
    for (let index = 0; index < chunk.length; index++) {
      if (chunk[index] === QUOTE && this.#isCsv) this.#isQuoted = !this.#isQuoted;
      this.#isAtEnd = chunk[index] === NEWLINE && !this.#isQuoted;
      if (this.#isAtEnd) this.#lines++;
    }
  }

  /** `undefined` for bytes that are not whole rows. */
  get rows(): number | undefined {
    return this.#isAtEnd && !this.#hasZeros ? this.#lines - (this.#isCsv ? 1 : 0) : undefined;
  }
}
