import { withArguments } from "../../query/tree.js";
import type { PaginationJob } from "../strategy.js";
import type { WireObject } from "../../query/wire.js";
import { literalOf } from "../../query/literal.js";
import {
  ALL,
  argumentValue,
  fieldNode,
  HIDDEN,
  HIDDEN_ID,
  responseKey,
  type Field,
  type InlineFragment,
  type Selection,
} from "../../query/tree.js";
import {
  fieldOf,
  isRequired,
  type Member,
  type NamedType,
  type SchemaModel,
} from "../../schema/model.js";
import { itemType } from "../../schema/type-ref.js";
import { isConnection, type Dialect } from "./dialects.js";

/** The key under which a connection's `pageInfo` is asked for. */
export const PAGE_INFO = `${HIDDEN}page`;

/** A job, and the dialect of its schema. */
export interface Context extends PaginationJob {
  readonly dialect: Dialect;
}

/** A way from the root of a query to one object. */
export interface Way {
  /** The root field that selects `field` on the object. */
  to(field: Field): Field;
  /** The object, in the response to that. */
  find(data: WireObject): WireObject | null | undefined;
}

/** The way to the root itself. */
export const ROOT: Way = { to: (field) => field, find: (data) => data };

/** The way one field further, to an object of the type `on`. */
export function through(way: Way, field: Field, on: string): Way {
  return {
    to: (inner) =>
      way.to({ ...field, selections: [{ kind: "inlineFragment", on, selections: [inner] }] }),
    find: (data) => way.find(data)?.[responseKey(field)] as WireObject | null | undefined,
  };
}

/** The way to a row of a list by its id, where the schema has one. */
export function byId(schema: SchemaModel, type: NamedType, row: WireObject): Way | undefined {
  const lookup = row[HIDDEN_ID] !== undefined && lookupOf(schema, type);
  if (!lookup) return undefined;
  const field = fieldNode(lookup.name, [], [{ name: "id", value: literalOf(row[HIDDEN_ID]) }]);
  return through(ROOT, field, type.name);
}

/** The keys of a connection's lists of rows. None for a field that is not paged forwards. */
export function rowKeys(context: Context, member: Member, field: Field): string[] {
  const { dialect } = context;
  if (!isForwards(context, member, field)) return [];
  return (field.selections as Field[])
    .filter((it) => dialect.rows.includes(it.name))
    .map(responseKey);
}

/** How many rows a connection asks for in all. Without a count, the server's default applies. */
export function countOf({ dialect }: Context, field: Field): number | undefined {
  const value = argumentValue(field.arguments, dialect.count);
  return value?.kind === "int" ? +value.value : undefined;
}

/** A connection that asks for one page of the `left` rows that follow a cursor. */
export function pageOf(context: Context, field: Field, left: number, after?: unknown): Field {
  const count = { name: context.dialect.count, value: literalOf(Math.min(left, context.pageSize)) };
  if (after === undefined) return withArguments(field, [count]);
  // The cursor already stands beyond the rows that `offset` passed over.
  const rest = { ...field, arguments: field.arguments.filter(({ name }) => name !== "offset") };
  return withArguments(rest, [count, { name: "after", value: literalOf(after) }]);
}

/** Cuts each connection among the selections to its first page, and selects what continuing needs. */
export function prepare(
  context: Context,
  type: NamedType,
  selections: readonly Selection[],
  inList = false,
): Selection[] {
  const { schema } = context;
  return (selections as readonly (Field | InlineFragment)[]).flatMap((node): Selection[] => {
    if (node.kind !== "field") {
      const on = schema.type(node.on ?? type.name);
      return [{ ...node, selections: prepare(context, on, node.selections, inList) }];
    }
    const member = fieldOf(type, node.name)!;
    const below = inList || !!itemType(member.type);
    const inner = prepare(context, schema.type(member.type), node.selections, below);
    if (!rowKeys(context, member, node).length) {
      const bare = { ...node, selections: inner };
      // With no rows selected, as for `totalCount` alone, there is nothing to continue.
      const isRowless = countOf(context, node) === ALL && isForwards(context, member, node);
      return [isRowless ? pageOf(context, bare, ALL) : bare];
    }
    const info = [fieldNode("hasNextPage"), fieldNode("endCursor")];
    const field = { ...node, selections: [...inner, fieldNode("pageInfo", info, [], PAGE_INFO)] };
    const count = countOf(context, node);
    if (count === undefined) return [field];
    const id = inList && type.members.has("id") ? [fieldNode("id", [], [], HIDDEN_ID)] : [];
    return [pageOf(context, field, count), ...id];
  });
}

function lookupOf(schema: SchemaModel, type: NamedType): Member | undefined {
  const takesId = ({ arguments: args }: Member): boolean =>
    args.has("id") && [...args.values()].every((it) => it.name === "id" || !isRequired(it));
  return [...schema.type(schema.compact.query).members.values()].find(
    (it) =>
      takesId(it) && !itemType(it.type) && schema.type(it.type).possibleTypes.includes(type.name),
  );
}

function isForwards({ schema, dialect }: Context, member: Member, field: Field): boolean {
  return isConnection(schema, dialect, member) && !isSet(field, "last") && !isSet(field, "before");
}

function isSet(field: Field, name: string): boolean {
  return (argumentValue(field.arguments, name)?.kind ?? "null") !== "null";
}
