import { startPrinter } from "../../codegen/printer.js";
import { resolvePath } from "../../node/read-text.js";
import { readIfPresent } from "../text-file.js";
import { type Job, spellings } from "./job.js";
import { digestOf, hasChanged, readRecord, writeRecord } from "./record.js";
import { settingsDigest } from "./settings.js";
import { write } from "./write.js";

/** What a build did. */
export interface Built {
  /** The absolute paths of the schema's files. */
  readonly files: readonly string[];
  readonly written: readonly string[];
}

/** Brings the outputs up to date. It skips the steps whose inputs and outputs are as last recorded. */
export async function build(job: Job): Promise<Built> {
  const { out, saveSchema, onWarning } = job;
  const client = await readIfPresent(out);
  const savedSchema = saveSchema && (await readIfPresent(saveSchema));
  const found = await readRecord(out);
  const last = found && matches(job, client, found.client) ? found : undefined;
  const changed = await hasChanged(last?.files ?? {});
  if (!last || changed) startPrinter();

  const settings = await settingsDigest(out, optionsOf(job));
  const reusable = last?.settings === settings ? last : undefined;
  const files = Object.keys(reusable?.files ?? {});
  const isSaved = !saveSchema || matches(job, savedSchema, last?.savedSchema);
  if (reusable && files.length > 0 && !changed && isSaved) {
    for (const warning of [...reusable.warnings.load, ...reusable.warnings.generate]) {
      onWarning(warning);
    }
    return { files, written: [] };
  }

  if (!reusable) startPrinter();
  const { make } = await import("./make.js");
  const made = await make(job, reusable && { record: reusable, client: client! });
  const outputs = [
    ...(saveSchema ? [{ path: saveSchema, before: savedSchema, text: made.savedSchema! }] : []),
    { path: out, before: client, text: made.client },
  ];
  const written = await write(job, outputs, made.files);
  if (settings) await writeRecord(out, { ...made.record, settings });
  return { files: made.files, written };
}

function optionsOf({ sources, saveSchema, scalars }: Job): object {
  const files = sources.map((it) => typeof it === "string" && [it, resolvePath(it, process.cwd())]);
  return { files, saveSchema, scalars };
}

function matches(job: Job, text: string | undefined, digest: string | undefined): boolean {
  return text !== undefined && spellings(job, text).some((it) => digestOf(it) === digest);
}
