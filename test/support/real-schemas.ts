import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe } from "vitest";

const folder = process.env.TYPED_SUBGRAPH_SCHEMAS;

/** The names of the real schemas that match. Other people own them, so they are not committed. */
export function realSchemas(pattern: RegExp): string[] {
  return folder ? readdirSync(folder).filter((name) => pattern.test(name)) : [];
}

/** The path of a real schema. */
export function realSchema(name: string): string {
  return join(folder!, name);
}

/** A suite that needs the real schemas. Without them it is skipped, and its name says why. */
export function describeWithSchemas(name: string, suite: () => void): void {
  if (folder) describe(name, suite);
  else describe(name, (test) => test.skip("needs a folder of them in TYPED_SUBGRAPH_SCHEMAS"));
}
