import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { SchemaLoadError, loadSchema } from "../../../src/codegen/load/load-schema.js";
import { failureOf } from "../../support/failure.js";

/** Writes files into a new folder, which is removed when the test ends. */
export function folderWith(files: Record<string, string | Uint8Array>): string {
  const folder = mkdtempSync(join(tmpdir(), "typed-subgraph-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Loads the schema of a file with this content. */
export async function loadContent(content: string | Uint8Array, name = "schema.graphql") {
  return (await loadSchema(name, { cwd: folderWith({ [name]: content }) })).schema;
}

/** The error of a load that must fail. */
export async function failure(loading: Promise<unknown>): Promise<SchemaLoadError> {
  const error = await failureOf(loading);
  expect(error).toBeInstanceOf(SchemaLoadError);
  return error;
}
