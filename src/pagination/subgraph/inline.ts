// A nested list brings its first page along with its parent.
import type { Field, InlineFragment, Selection } from "../../query/tree.js";
import { fieldOf, type Member, type NamedType, type SchemaModel } from "../../schema/model.js";
import { FREE, type Cost } from "../cost.js";
import { extentOf, type Extent } from "../extent.js";
import type { Caps } from "../sizer.js";
import { windowed } from "./arguments.js";
import { divideFilter } from "./divide-filter.js";
import { hasSafeKey, orderOf, withId, withKeys } from "./order.js";

/** About the text of a selected field, and what a list's arguments and cursor add. */
const FIELD_BYTES = 30;
export const LIST_BYTES = 400;

/** The rows of a nested list that come with its parent. */
export interface InlinePage {
  /** Zero for a list whose filter is too long to be asked for in one piece. */
  readonly first: number;
  /** Where the server's cap rules out the list's `skip`, one row without it shows if it is empty. */
  readonly isStart: boolean;
}

/** What a nested list asks for under these caps. */
export function inlinePageOf(
  schema: SchemaModel,
  member: Member,
  field: Field,
  { skip, count }: Extent,
  caps: Caps,
): InlinePage {
  const { parts, obstacle } = divideFilter(schema, member, field, caps.bytes);
  if (parts.length > 1 || obstacle) return { first: 0, isStart: false };
  const isStart = skip <= caps.skip;
  return { first: isStart ? Math.min(count, caps.first) : 1, isStart };
}

/** Cuts every list among the selections to its first page, and selects what continuing it needs. */
export function withInlinePages(
  schema: SchemaModel,
  type: NamedType,
  selections: readonly Selection[],
  caps: Caps,
): Selection[] {
  let isParent = false;
  const cut = (selections as readonly (Field | InlineFragment)[]).flatMap((node): Selection[] => {
    if (node.kind !== "field") {
      const on = schema.type(node.on ?? type.name);
      return [{ ...node, selections: withInlinePages(schema, on, node.selections, caps) }];
    }
    if (!node.selections.length) return [node];
    const member = fieldOf(type, node.name)!;
    const inner = withInlinePages(schema, schema.type(member.type), node.selections, caps);
    const extent = extentOf(member, node);
    if (!extent) return [{ ...node, selections: inner }];
    isParent = true;
    const { first, isStart } = inlinePageOf(schema, member, node, extent, caps);
    if (!first) return [];
    const order = orderOf(schema, member, node);
    const keyed = hasSafeKey(order) ? withKeys(order, inner) : withId(inner);
    return [{ ...windowed(node, first, isStart ? extent.skip : 0), selections: keyed }];
  });
  return isParent ? withId(cut) : cut;
}

/** What the selections cost for one object, once their lists are cut to their first pages. */
export function costOf(
  schema: SchemaModel,
  type: NamedType,
  selections: readonly Selection[],
  caps: Caps,
): Cost {
  // The object itself counts, and the id or key that may be added to it.
  let [complexity, values, bytes, windows] = [0, 2, FIELD_BYTES, 0];
  for (const node of selections as readonly (Field | InlineFragment)[]) {
    if (!node.selections.length) {
      values++;
      bytes += FIELD_BYTES;
      continue;
    }
    const member = node.kind === "field" ? fieldOf(type, node.name)! : undefined;
    const on = schema.type(member?.type ?? (node as InlineFragment).on ?? type.name);
    const inner = costOf(schema, on, node.selections, caps);
    const extent = member && extentOf(member, node as Field);
    const count = extent ? inlinePageOf(schema, member, node as Field, extent, caps).first : 1;
    complexity += count * (inner.complexity + (extent ? 1 : 0));
    values += count * inner.values;
    bytes += inner.bytes + (extent ? LIST_BYTES : 0);
    // The server reads a nested list for all of its parents at once.
    windows += inner.windows + (extent ? 1 : 0);
  }
  return { ...FREE, complexity, values, bytes, windows };
}
