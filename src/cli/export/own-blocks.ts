import { collectFields } from "../../query/collect.js";
import { argumentValue, type Document } from "../../query/tree.js";
import { bind } from "../../selection/variables.js";

/** Says which root fields `--block` does not move. A pasted query often has a `block` left in it. */
export function warnOfOwnBlocks(document: Document, warn: (message: string) => void): void {
  const { schema } = document;
  for (const [key, field] of collectFields(schema, schema.compact.query, bind(document))) {
    const own = field.kind === "field" ? argumentValue(field.arguments, "block") : undefined;
    if (own?.kind !== "object" || !own.fields.length) continue;
    warn(`${key} is read at its own block, and not at --block. To move it, remove its block.`);
  }
}
