import { literalOf } from "../query/literal.js";
import {
  argumentValue,
  fieldNode,
  withArguments,
  type Argument,
  type Field,
  type InputValue,
} from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import type { Member, NamedType, SchemaModel } from "../schema/model.js";
import type { IdRange, Row, Table } from "./store.js";

/** A root list of the server, and the table that copies it. */
export interface Source {
  readonly table: Table;
  readonly list: List;
  /** Whether a row, once written, stays as it is unless its block is lost. */
  readonly isImmutable: boolean;
  toRow(object: WireObject): Row;
}

/** A root list, and what to read of its rows. `id` is among that. */
export interface List {
  readonly schema: SchemaModel;
  /** The root field, with the arguments that every request repeats, and no selections. */
  readonly root: Field;
  /** What to select on each of its object types. */
  readonly fields: ReadonlyMap<string, readonly Field[]>;
}

/** The keys of a `where`, with their values as the server spells them. */
export type Filter = Readonly<Record<string, unknown>>;

/** The filter for the rows that were made or changed after a block. */
export function changedAfter(block: number): Filter {
  return block < 0 ? {} : { _change_block: { number_gte: block + 1 } };
}

/** The filter for a range of ids. */
export function within({ after, until }: IdRange): Filter {
  return { id_gt: after, id_lte: until };
}

/** The schema's entry for a root field. */
export function rootMember(schema: SchemaModel, name: string): Member {
  return schema.type(schema.compact.query).members.get(name)!;
}

/** The keys that a root list can be filtered by. */
export function filtersOf(schema: SchemaModel, name: string): NamedType["members"] {
  return schema.type(rootMember(schema, name).arguments.get("where")?.type ?? "").members;
}

/** The root field that lists all of a type's rows, if there is one. */
export function listOfType(schema: SchemaModel, type: string): Member | undefined {
  return [...schema.type(schema.compact.query).members.values()].find(
    (member) => schema.type(member.type).name === type && isPlainList(member),
  );
}

/** Whether a root field lists entities, and is no full-text search. */
export function isPlainList({ arguments: known }: Member): boolean {
  return known.has("skip") && known.has("where") && known.has("block") && !known.has("text");
}

/** Whether a root list has buckets of an aggregation. */
export function isAggregation(member: Member): boolean {
  return member.arguments.has("interval");
}

/** Asks a list, in the order of its ids, for the rows that pass its own filter and this one. */
export function narrow(
  { schema, root }: Pick<List, "schema" | "root">,
  filter: Filter,
  window: { readonly first: number; readonly skip?: number },
  selections: Field["selections"],
): Field {
  const own = keysOf(argumentValue(root.arguments, "where"));
  const added = keysOf(literalOf(filter));
  const isJoined = own.length && added.length && filtersOf(schema, root.name).has("and");
  const keys: Argument[] = isJoined
    ? [{ name: "and", value: { kind: "list", values: [objectOf(own), objectOf(added)] } }]
    : [...own, ...added];
  const { name, arguments: args } = withArguments(root, [
    ...keysOf(literalOf(window)),
    { name: "orderBy", value: { kind: "enum", value: "id" } },
    ...(keys.length ? [{ name: "where", value: objectOf(keys) }] : []),
  ]);
  return fieldNode(name, selections, args);
}

/** The keys of an input object. Any other value has none. */
export function keysOf(value: InputValue | undefined): readonly Argument[] {
  return value?.kind === "object" ? value.fields : [];
}

function objectOf(fields: readonly Argument[]): InputValue {
  return { kind: "object", fields };
}
