import { stat } from "node:fs/promises";
import type { SchemaSource } from "../../codegen/load/load-schema.js";
import { startPrinter } from "../../codegen/printer.js";
import type { ScalarsOption } from "../../codegen/scalars.js";
import { readText, resolvePath } from "../../node/read-text.js";
import { realPath } from "../../node/replace-file.js";
import { CommandError } from "../command.js";
import { readIfPresent, writeAtomically } from "../text-file.js";
import { refuseHandWritten } from "./hand-written.js";
import { digestOf, readRecord, writeRecord, type RunRecord } from "./record.js";
import { settingsDigest } from "./settings.js";

/** What `generate` was asked to do. */
export interface Job {
  /** A string is a file. */
  readonly sources: readonly SchemaSource[];
  readonly out: string;
  readonly saveSchema: string | undefined;
  readonly scalars: ScalarsOption;
  readonly check: boolean;
  readonly force: boolean;
  onWarning(message: string): void;
  /** Hears that prettier's work is about to start. */
  onGenerate(types: number): void;
}

/** What a build did. */
export interface Built {
  /** The absolute paths of the schema's files. */
  readonly files: readonly string[];
  readonly written: readonly string[];
}

interface Output {
  readonly path: string;
  readonly before: string | undefined;
  readonly text: string;
}

/** Brings the outputs up to date. It skips the steps whose inputs and outputs are as last recorded. */
export async function build(job: Job): Promise<Built> {
  const { out, saveSchema, onWarning } = job;
  const client = await readIfPresent(out);
  const savedSchema = saveSchema && (await readIfPresent(saveSchema));
  const found = await readRecord(out);
  const last = found && matches(job, client, found.client) ? found : undefined;
  const changed = await changeIn(last?.files ?? {});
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

/** Git may check a file out with other line ends, which should not fail a check. */
function spellings({ check }: Job, text: string): string[] {
  const unix = text.replaceAll("\r\n", "\n");
  return check ? [text, unix, unix.replaceAll("\n", "\r\n")] : [text];
}

function matches(job: Job, text: string | undefined, digest: string | undefined): boolean {
  return text !== undefined && spellings(job, text).some((it) => digestOf(it) === digest);
}

async function changeIn(files: RunRecord["files"]): Promise<boolean> {
  for (const [path, digest] of Object.entries(files)) {
    const text = (await canReadAgain(path)) && (await readText(path, path).catch(() => ""));
    if (!text || digestOf(text) !== digest) return true;
  }
  return false;
}

async function canReadAgain(path: string): Promise<boolean> {
  return !path.startsWith("/dev/") && !!(await stat(path).catch(() => undefined))?.isFile();
}

interface Made {
  readonly files: string[];
  readonly client: string;
  readonly savedSchema: string | undefined;
  readonly record: Omit<RunRecord, "settings">;
}

/** Loads the schema, and makes the outputs. The last client serves again if its outline is the same. */
async function make(job: Job, last?: { record: RunRecord; client: string }): Promise<Made> {
  const { sources, out, saveSchema, scalars } = job;
  const [{ loadSchema }, { outlineOf }] = await Promise.all([
    import("../../codegen/load/load-schema.js"),
    import("../../codegen/outline.js"),
  ]);
  const warnings = { load: [] as string[], generate: [] as string[] };
  const warnOf = (step: keyof typeof warnings) => (message: string) => {
    warnings[step].push(message);
    job.onWarning(message);
  };

  const digests: Record<string, string> = {};
  const { schema, files } = await loadSchema(sources, {
    onRead: (path, text) => (digests[path] = digestOf(text)),
    onWarning: warnOf("load"),
  });
  const outline = outlineOf(schema);
  const outlined = digestOf(JSON.stringify({ ...outline, types: [...outline.types.values()] }));

  let client: string;
  let clientDigest: string;
  if (last?.record.outline === outlined) {
    last.record.warnings.generate.forEach(warnOf("generate"));
    [client, clientDigest] = [last.client, last.record.client];
  } else {
    const { generateFrom } = await import("../../codegen/generate.js");
    job.onGenerate(outline.types.size);
    client = await generateFrom(outline, { out, scalars, onWarning: warnOf("generate") });
    clientDigest = digestOf(client);
  }
  const savedSchema =
    saveSchema &&
    (await import("../../codegen/load/schema-file-text.js")).schemaFileText(schema, saveSchema);

  const isLocal =
    sources.every((source) => typeof source === "string") &&
    (await Promise.all(files.map(canReadAgain))).every(Boolean);
  const record = {
    files: isLocal ? digests : {},
    outline: outlined,
    client: clientDigest,
    savedSchema: savedSchema && digestOf(savedSchema),
    warnings: { ...warnings, load: isLocal ? warnings.load : [] },
  };
  return { files, client, savedSchema, record };
}

/** Replaces the outputs that are stale, once it is sure that all of them may be replaced. */
async function write(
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
