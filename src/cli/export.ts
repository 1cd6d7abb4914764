import { resolvePath } from "../node/read-text.js";
import { realPath } from "../node/replace-file.js";
import type { BuiltinCodecName } from "../schema/builtin-codec.js";
import { CommandError } from "./command.js";
import { chunksOf } from "./export/chunks.js";
import { readFlags, type ExportFlags } from "./export/flags.js";
import { chooseFormat, isBinary, type Format } from "./export/format.js";
import { interruptible } from "./export/interrupt.js";
import { startJob, type Job } from "./export/job.js";
import { withLock, type Lock } from "./export/lock.js";
import { writeFile, writeStdout } from "./export/output.js";
import { PartialFile } from "./export/partial-file.js";
import { startProgress } from "./export/progress.js";
import { readScalars, withScalars } from "./export/scalars.js";
import { planSnapshot } from "./export/snapshot.js";
import type { Plan } from "./export/source.js";
import { inCommandTerms } from "./export/wording.js";

export { help } from "./export/help.js";

/** Runs `typed-subgraph export`. */
export async function run(args: readonly string[]): Promise<void> {
  const flags = readFlags(args);
  const { out } = flags;
  const format = chooseFormat(flags);
  if (!out) return download(flags, format);
  await refuseInput(out, flags);
  const remedy =
    isBinary(format.name) || flags.source.length
      ? "Nothing is kept, as --resume can finish only the CSV or NDJSON of one deployment."
      : "Run it with --resume to go on from any rows that were kept.";
  return interruptible(remedy, (signal) =>
    withLock(out, (lock) => download(flags, format, lock, signal)),
  );
}

/** The rows must not replace a file that the same run reads. */
async function refuseInput(out: string, flags: ExportFlags): Promise<void> {
  const target = await realPath(out);
  for (const name of ["query", "variables", "schema"] as const) {
    const input = flags[name];
    if (input && (await realPath(resolvePath(input, process.cwd()))) === target) {
      throw new CommandError(`${out} is the file of --${name}. Give another --out.`);
    }
  }
}

async function download(
  flags: ExportFlags,
  format: Format,
  lock?: Lock,
  signal?: AbortSignal,
): Promise<void> {
  const scalars = readScalars(flags.scalar);
  const reporter = startProgress(!!lock || !process.stdout.isTTY);
  try {
    const plan = await planOf(await startJob(flags, reporter, signal));
    const source = withScalars(plan.source, scalars, reporter.warn);
    if (lock) {
      const file = await PartialFile.open(lock, {
        identity: identityOf(plan, format, scalars),
        isCsv: format.name === "csv",
        resume: flags.resume,
        warn: reporter.warn,
      });
      await writeFile(
        chunksOf(source, format, reporter, file.mark),
        file,
        !flags.from && !flags.shard,
      );
    } else {
      await writeStdout(chunksOf(source, format, reporter));
    }
    reporter.finish(flags.out);
  } catch (error) {
    throw inCommandTerms(error);
  } finally {
    reporter.clear();
  }
}

async function planOf(job: Job): Promise<Plan> {
  if (job.flags.source.length)
    return (await import("./export/deployments.js")).planDeployments(job);
  if (job.flags.from) return (await import("./export/series.js")).planSeries(job);
  return planSnapshot(job);
}

/** Text that is equal for two runs that write the same bytes. Unfinished exports hold its digest. */
function identityOf(
  { query, when }: Plan,
  { name, numbers, escapeFormulas }: Format,
  scalars: ReadonlyMap<string, BuiltinCodecName>,
): string {
  // An option counts only where it is given, so that a new one leaves stored digests as they are.
  const options = [...(escapeFormulas ? [] : ["no-escape-formulas"]), ...[...scalars].sort()];
  const { variables } = query.document;
  return JSON.stringify([String(query), variables, when, name, numbers === "float", ...options]);
}
