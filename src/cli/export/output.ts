import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { ErrorCode } from "../../errors/errors.js";
import { CommandError } from "../command.js";
import { printable } from "../failure.js";
import type { Chunk } from "./chunks.js";
import type { PartialFile } from "./partial-file.js";
import { inCommandTerms } from "./wording.js";

/** Writes a file that gets its name only when it is whole. A failure says what is kept of it. */
export async function writeFile(
  chunks: AsyncIterable<Chunk>,
  file: PartialFile,
  canAdvance: boolean,
): Promise<void> {
  try {
    for await (const { data, rows, checkpoint } of chunks)
      await file.append(data, rows, checkpoint);
    await file.finish();
  } catch (thrown) {
    await file.abandon();
    const error = inCommandTerms(thrown);
    if (!file.mark || !(error instanceof CommandError)) throw error;
    const { rows } = file.mark;
    const kept = `${rows} ${rows === 1 ? "row is" : "rows are"} kept in ${file.path}`;
    const remedy = remedyFor((thrown as { code?: ErrorCode }).code, canAdvance);
    throw new CommandError(`${error.message}\n${kept}. ${remedy}.`, { cause: thrown });
  }
}

/** Prints the rows. A reader that leaves early, as `head` does, is no error. */
export async function writeStdout(chunks: AsyncIterable<Chunk>): Promise<void> {
  const { stdout } = process;
  async function* bytes(): AsyncGenerator<Chunk["data"]> {
    // A pipe may end in a file, so only a terminal gets its control codes spelled out.
    for await (const { data } of chunks) yield stdout.isTTY ? printable(data as string) : data;
  }
  await pipeline(Readable.from(bytes(), { highWaterMark: 1 }), stdout, { end: false }).catch(
    (error: NodeJS.ErrnoException) => {
      if (error.code !== "EPIPE") throw error;
    },
  );
}

function remedyFor(code: ErrorCode | undefined, canAdvance: boolean): string {
  if (code === "pruned" && canAdvance)
    return "To go on from there at a newer block, add --resume --advance";
  if (code === "deployment-changed" || code === "reorg" || code === "bad-checkpoint") {
    return "What they were read from is gone, so run it again without --resume";
  }
  return "To go on from there, add --resume";
}
