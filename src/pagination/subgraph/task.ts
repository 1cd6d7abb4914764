import { literalOf } from "../../query/literal.js";
import { fieldNode, HIDDEN, HIDDEN_ID, type Field } from "../../query/tree.js";
import { idOf, type WireObject } from "../../query/wire.js";
import type { SchemaModel } from "../../schema/model.js";
import type { Cost } from "../cost.js";
import type { Caps, Sizer } from "../sizer.js";
import { costOf, withInlinePages } from "./inline.js";
import type { Lane } from "./lane.js";
import type { List } from "./list.js";
import type { Branch } from "./plan.js";
import { totalOf } from "./range.js";
import type { Read } from "./read.js";

/** A part of a request: a read of a list, or a root field that is no list. */
export type Task = {
  readonly branch: Branch;
  /** The root field of the query that it serves. */
  readonly root: Field;
  readonly fields: readonly Field[];
  readonly cost: Cost;
} & (
  | { readonly kind: "single"; readonly caps: Caps }
  | { readonly kind: "read"; readonly list: List; readonly lane: Lane; readonly read: Read }
);

/** The task of a root field that is no list. */
export function singleTask(schema: SchemaModel, sizer: Sizer, branch: Branch): Task {
  const [type, root] = [schema.type(branch.parent), branch.field];
  const caps = sizer.fit((it) => costOf(schema, type, [root], it));
  const fields = withInlinePages(schema, type, [root], caps) as Field[];
  const inner = costOf(schema, type, [root], caps);
  const cost = { ...inner, windows: inner.windows || 1 };
  return { kind: "single", branch, root, fields, cost, caps };
}

/** The task of a read. `key` is unique, and names the first of its windows. */
export function readTask(
  schema: SchemaModel,
  list: List,
  lane: Lane,
  read: Read,
  key: string,
): Task {
  const { branch, place } = list;
  const windows = read.windows.map((window, index) => {
    const alias = index ? `${HIDDEN}${key}_${index}` : key;
    return { ...window, alias: alias === window.name ? undefined : alias };
  });
  const fields = place.parent ? [lookUp(schema, list, windows, HIDDEN + key)] : windows;
  return { kind: "read", branch, root: place.root, fields, cost: read.cost, list, lane, read };
}

/** The rows of each window of a read. `null` stands for a parent that was not found. */
export function windowsIn(
  { list, fields }: Task & { kind: "read" },
  data: WireObject,
): unknown[] | null {
  const valuesIn = (holder: unknown, nodes: readonly Field[]): unknown[] =>
    nodes.map(({ alias, name }) => (holder as WireObject | undefined)?.[alias ?? name]);
  const values = valuesIn(data, fields);
  if (!list.place.parent) return values;
  return values[0] === null ? null : valuesIn(values[0], fields[0]!.selections as Field[]);
}

/** Whether a task can be asked for in smaller pieces. */
export function isDivisible(task: Task): boolean {
  const hasPages = (caps: Caps): boolean => !!task.branch.inner && caps.first > 1;
  if (task.kind === "single") return hasPages(task.caps);
  const { read } = task;
  // The two windows of a sifting go together.
  const rows = read.bringsRows ? totalOf(read) : read.sizes[0]!;
  return rows > 1 || (read.bringsRows && hasPages(read.caps));
}

/** The root field that gives a nested list's parent by its id. */
function lookUp(schema: SchemaModel, list: List, windows: Field[], alias: string): Field {
  const { branch, place } = list;
  const member =
    [...schema.type(schema.compact.query).members.values()].find(
      (it) => it.type === branch.parent && it.arguments.has("id"),
    ) ?? list.fail(`no root field finds a ${branch.parent} by its id.`);
  const id = idOf(place.parent!) ?? list.fail(`the response lacks ${HIDDEN_ID}, its parent's id.`);
  const shared = place.root.arguments.filter(({ name }) => /^(block|subgraphError)$/.test(name));
  return fieldNode(member.name, windows, [{ name: "id", value: literalOf(id) }, ...shared], alias);
}
