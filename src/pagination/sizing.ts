import {
  withArguments,
  type Argument,
  type Field,
  type InlineFragment,
  type Selection,
} from "../query/tree.js";
import { fieldOf, type NamedType, type SchemaModel } from "../schema/model.js";
import { orderOf, withId } from "./order.js";
import { extentOf, type Extent } from "./extent.js";

/** The caps under which the lists nested in a request were asked for. */
export interface Sizing {
  readonly first: number;
  readonly skip: number;
}

/** The most that selections can return. */
export interface Cost {
  /** List rows, which is what graph-node calls complexity. */
  readonly rows: number;
  /** Values of any kind, which the size of a result follows. */
  readonly cells: number;
}

/** Sets a list's `first` and `skip`. */
export function windowed(field: Field, first: number, skip: number): Field {
  const int = (name: string, value: number): Argument => ({
    name,
    value: { kind: "int", value: String(value) },
  });
  const rest = { ...field, arguments: field.arguments.filter(({ name }) => name !== "skip") };
  return withArguments(rest, [int("first", first), ...(skip ? [int("skip", skip)] : [])]);
}

/**
 * How many rows of a nested list come with its parent. Where the server's cap rules out the list's
 * `skip`, one row is asked for without it, only to learn whether the list is empty.
 */
export function inlineCount({ skip, count }: Extent, sizing: Sizing): number {
  return skip > sizing.skip ? 1 : Math.min(count, sizing.first);
}

/** Cuts every list among the selections to its first page, and selects what continuing it needs. */
export function resize(
  schema: SchemaModel,
  type: NamedType,
  selections: readonly Selection[],
  sizing: Sizing,
): Selection[] {
  let isParent = false;
  const resized = (selections as readonly (Field | InlineFragment)[]).map((node): Selection => {
    if (node.kind !== "field") {
      const on = schema.type(node.on ?? type.name);
      return { ...node, selections: resize(schema, on, node.selections, sizing) };
    }
    if (!node.selections.length) return node;
    const member = fieldOf(type, node.name)!;
    const inner = resize(schema, schema.type(member.type), node.selections, sizing);
    const extent = extentOf(member, node);
    if (!extent) return { ...node, selections: inner };
    isParent = true;
    return {
      ...windowed(node, inlineCount(extent, sizing), extent.skip > sizing.skip ? 0 : extent.skip),
      selections: orderOf(schema, member, node).withKeys(inner),
    };
  });
  return isParent ? withId(resized) : resized;
}

/** The most that the selections return for one object, once their lists are resized. */
export function costOf(
  schema: SchemaModel,
  type: NamedType,
  selections: readonly Selection[],
  sizing: Sizing,
): Cost {
  let rows = 0;
  let cells = 2; // the object, and the id or key that may be added to it
  for (const node of selections as readonly (Field | InlineFragment)[]) {
    const member = node.kind === "field" ? fieldOf(type, node.name)! : undefined;
    if (!node.selections.length) {
      cells++;
      continue;
    }
    const on = schema.type(member?.type ?? (node as InlineFragment).on ?? type.name);
    const inner = costOf(schema, on, node.selections, sizing);
    const extent = member && extentOf(member, node as Field);
    const count = extent ? inlineCount(extent, sizing) : 1;
    rows += count * (inner.rows + (extent ? 1 : 0));
    cells += count * inner.cells;
  }
  return { rows, cells };
}
