import { loadSchema } from "../../codegen/load/load-schema.js";
import { outlineOf } from "../../codegen/outline.js";
import type { Job } from "./job.js";
import { delayOptimizer } from "./optimizer.js";
import { canReadAgain, digestOf, type RunRecord } from "./record.js";

/** The texts of the outputs, and what they were made from. */
export interface Made {
  readonly files: string[];
  readonly client: string;
  readonly savedSchema: string | undefined;
  readonly record: Omit<RunRecord, "settings">;
}

/** Loads the schema, and makes the outputs. The last client serves again if its outline is the same. */
export async function make(job: Job, last?: { record: RunRecord; client: string }): Promise<Made> {
  const { sources, out, saveSchema, scalars } = job;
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
    delayOptimizer();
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
