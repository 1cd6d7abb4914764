import { realPath } from "../../node/replace-file.js";
import { CommandError } from "../command.js";
import { writeAtomically } from "../text-file.js";
import { refuseHandWritten } from "./hand-written.js";
import { type Job, spellings } from "./job.js";

/** A file as it is, if it exists, and as it should be. */
export interface Output {
  readonly path: string;
  readonly before: string | undefined;
  readonly text: string;
}

/** Replaces the outputs that are stale, once it is sure that all of them may be replaced. */
export async function write(
  job: Job,
  outputs: readonly Output[],
  inputs: readonly string[],
): Promise<string[]> {
  const read = await Promise.all(inputs.map(realPath));
  for (const { path } of outputs) {
    if (read.includes(await realPath(path))) {
      throw new CommandError(`${path} is the schema that was read. Write to another file.`);
    }
  }
  const stale = outputs.filter(
    ({ before, text }) => before === undefined || !spellings(job, before).includes(text),
  );
  const paths = stale.map(({ path }) => path);
  if (job.check && stale.length > 0) {
    throw new CommandError(
      `Out of date: ${paths.join(" and ")}. Run the same command without --check.`,
    );
  }
  for (const { path, before } of stale) if (before && !job.force) await refuseHandWritten(path);
  for (const { path, text } of stale) await writeAtomically(path, text);
  return paths;
}
