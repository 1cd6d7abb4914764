import { readFileSync, writeFileSync } from "node:fs";
import { transformSync } from "esbuild";
import { parse, validate } from "graphql";
import { expect } from "vitest";
import { randomSelector } from "../selection/random-selections.js";

/** Loads a TypeScript file as a bundler would compile it. */
export function importCompiled(path: string) {
  const compiled = path.replace(/\.ts$/, ".js");
  writeFileSync(compiled, transformSync(readFileSync(path, "utf8"), { loader: "ts" }).code);
  return import(compiled);
}

/** Builds random operations with a generated client, and has graphql-js validate each. */
export function expectValidOperations(client, schema, count: number) {
  const roots = { query: schema.getQueryType(), mutation: schema.getMutationType() };
  for (const [kind, root] of Object.entries(roots).filter(([, type]) => type)) {
    for (let seed = 0; seed < count; seed++) {
      const text = String(client[kind](randomSelector(schema, root, seed)));
      expect(validate(schema, parse(text)), text).toEqual([]);
    }
  }
}
