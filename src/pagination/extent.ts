import { argumentValue, type Field } from "../query/tree.js";
import type { Member } from "../schema/model.js";
import { itemType } from "../schema/type-ref.js";

/** What a list field asks for. */
export interface Extent {
  readonly skip: number;
  /** The rows to fetch: one more than `fallback`, which shows whether that cut the list short. */
  readonly count: number;
  /** The schema's default, where the query gave no `first`. */
  readonly fallback?: number;
}

/** What a list field asks for, or `undefined` for a field that graph-node does not page. */
export function extentOf(member: Member, field: Field): Extent | undefined {
  const { arguments: known } = member;
  const pageable = known.has("skip") && (known.has("where") || known.has("text"));
  if (!itemType(member.type) || !pageable) return undefined;
  const [first, skip = 0] = ["first", "skip"].map((name) => {
    const value = argumentValue(field.arguments, name);
    return value?.kind === "int" ? +value.value : undefined;
  });
  // The server refuses these at any size, so they are sent as they are and it says why.
  if (skip < 0 || first! < 1) return undefined;
  if (first !== undefined) return { skip, count: first };
  const fallback = +(known.get("first")?.default || 100);
  return { skip, count: fallback + 1, fallback };
}
