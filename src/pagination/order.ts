import { literalOf } from "../query/literal.js";
import {
  argumentValue,
  fieldNode,
  HIDDEN,
  HIDDEN_ID,
  type Argument,
  type Field,
  type InputValue,
  type Selection,
} from "../query/tree.js";
import { isComposite, type Member, type SchemaModel } from "../schema/model.js";
import { isNonNull } from "../schema/type-ref.js";
import { idOf } from "../query/wire.js";
import { compareWire } from "./compare.js";
import type { WireObject } from "../query/wire.js";

/** A place in a list: after the row with this key and id, or, with no id, before all with the key. */
export type Cursor = readonly [key: unknown, id: string | null];

/** A stretch of a list that one filter selects. */
export interface Stretch {
  /** Arguments that replace the list's own. */
  readonly arguments: readonly Argument[];
  /** Whether the server leaves rows with equal keys in no fixed order. */
  readonly unstable?: boolean;
}

/** How a list is ordered, and how to ask for the part of it that follows a row. */
export interface Order {
  /** Whether the schema has the filters that a cursor needs. Without them, only `skip` moves on. */
  readonly seekable: boolean;
  /** Whether one stable stretch holds all that follows any cursor. */
  readonly contiguous: boolean;
  /** Whether the list can be cut at any id, be it a row's or not. */
  readonly divisible: boolean;
  /** Adds what `cursorOf` reads to the selections of a row. */
  withKeys(selections: readonly Selection[]): Selection[];
  cursorOf(row: WireObject): Cursor;
  /** The stretches that make up the list after a cursor, in order. `until` needs `divisible`. */
  after(cursor?: Cursor, until?: string): Stretch[];
  /** Arguments that select the list's rows with these ids. */
  only(ids: readonly string[]): Argument[];
  /** The server's order, with every tie broken by id. */
  compare(a: WireObject, b: WireObject): number;
}

type Filter = Record<string, unknown>;

/** The argument that orders a list by id. */
export const BY_ID: Argument = { name: "orderBy", value: { kind: "enum", value: "id" } };

const KEY = `${HIDDEN}key`;

/** Selects `id`, out of the user's sight unless they select it themselves. */
export function withId(selections: readonly Selection[]): Selection[] {
  return withLeaf(selections, "id", HIDDEN_ID);
}

function withLeaf(selections: readonly Selection[], name: string, alias: string): Selection[] {
  const has = selections.some((it) => it.kind === "field" && it.name === name && !it.alias);
  return has ? [...selections] : [...selections, fieldNode(name, [], [], alias)];
}

/** Works out the order of a list field from its arguments and from the filters that the schema has. */
export function orderOf(schema: SchemaModel, member: Member, field: Field): Order {
  const text = (name: string): string | undefined =>
    (argumentValue(field.arguments, name) as { value?: string } | undefined)?.value;
  const row = schema.type(member.type);
  const filters = schema.type(member.arguments.get("where")?.type ?? "").members;
  const given = argumentValue(field.arguments, "where");
  const own = given?.kind === "object" ? given.fields : [];

  // Without `orderBy` the server ignores `orderDirection`, and gives an aggregation newest first.
  const aggregation = member.arguments.has("interval");
  const orderBy = text("orderBy") ?? (aggregation ? "timestamp" : "id");
  const descending = text("orderBy") ? text("orderDirection") === "desc" : aggregation;
  const [beyond, upTo] = descending ? ["_lt", "id_gte"] : ["_gt", "id_lte"];

  // The key is the row's own field `name`, or the field `leaf` of the entity that it refers to.
  const [name = "", suffix] = row.members.has(orderBy) ? [orderBy] : orderBy.split(/__(.*)/);
  const holder = row.members.get(name);
  const child = schema.type(holder?.type ?? "");
  const leaf = isComposite(child) ? (suffix ?? "id") : undefined;
  const keyType = (leaf ? child.members.get(leaf) : holder)?.type ?? "";
  const keyFilters = leaf ? schema.type(filters.get(`${name}_`)?.type ?? "").members : filters;
  const key = leaf ?? name;
  const onKey = (filter: Filter): Filter => (leaf ? { [`${name}_`]: filter } : filter);

  const byId = orderBy === "id";
  const boolean = keyType.startsWith("Boolean");
  const unstable = suffix === "id";
  // A child filter never matches a row without the child, so there are two ways to have no key.
  const optionalChild = leaf && !isNonNull(holder!.type);
  const nulls: Filter[] = [
    ...(optionalChild ? [{ [name]: null }] : []),
    ...(isNonNull(keyType) ? [] : [onKey({ [key]: null })]),
  ];
  const joinable = filters.has("or");
  const seekable =
    !member.arguments.has("text") &&
    filters.has(`id${beyond}`) &&
    keyFilters.has(key) &&
    (boolean || keyFilters.has(key + beyond)) &&
    (!optionalChild || filters.has(name)) &&
    (joinable || !leaf);

  function where(filter: Filter): Argument {
    const { fields } = literalOf(filter) as Extract<InputValue, { kind: "object" }>;
    const object = (keys: readonly Argument[]): InputValue => ({ kind: "object", fields: keys });
    if (own.length && filters.has("and")) {
      const values = [object(own), object(fields)];
      return { name: "where", value: object([{ name: "and", value: { kind: "list", values } }]) };
    }
    // A cursor stands on a row that passed the user's filter, so on a shared key it is the tighter.
    const rest = own.filter((it) => !argumentValue(fields, it.name));
    return { name: "where", value: object([...rest, ...fields]) };
  }

  /** Filters for the rows tied with a cursor, those with a further key, and those with no key. */
  function parts([value, id]: Cursor): [Filter[], Filter[], Filter[]] {
    const tied = (value === null ? nulls : [onKey({ [key]: value })]).map((filter) =>
      id === null ? filter : { ...filter, [`id${beyond}`]: id },
    );
    if (argumentValue(own, orderBy)) return [tied, [], []];
    if (value === null) {
      // The user's own `key_not` leaves out nulls already, and must not be replaced.
      const notNull = !leaf && argumentValue(own, `${key}_not`) ? {} : { [`${key}_not`]: null };
      return [tied, descending ? [onKey(notNull)] : [], []];
    }
    const further = boolean
      ? value === descending
        ? [{ [key]: !value }]
        : []
      : [{ [key + beyond]: value }];
    return [tied, further.map(onKey), descending ? [] : nulls];
  }

  function after(cursor?: Cursor, until?: string): Stretch[] {
    if (!cursor) return [{ arguments: [], unstable }];
    if (byId) return [{ arguments: [where({ [`id${beyond}`]: cursor[1], [upTo]: until })] }];
    const any = (or: Filter[]): Filter => (or.length > 1 ? { or } : or[0]!);
    const groups = parts(cursor);
    if (joinable && !unstable) {
      const filter = any(groups.flat());
      // Postgres scans an index for `key >= v`, but not for the `or` that implies it.
      const bound = `${key}${beyond}e`;
      const bounded = !leaf && !nulls.length && filters.has(bound);
      return [{ arguments: [where(bounded ? { and: [{ [bound]: cursor[0] }, filter] } : filter)] }];
    }
    return groups.flatMap((group, index): Stretch[] => {
      if (!group.length) return [];
      const filter = where(any(group));
      // Where all keys are equal, the order by id is the stable form of the list's own.
      if (unstable && index !== 1) return [{ arguments: [filter, BY_ID] }];
      return [{ arguments: [filter], unstable }];
    });
  }

  function keyOf(entity: WireObject): unknown {
    if (byId) return null;
    const value = KEY in entity ? entity[KEY] : entity[name];
    return leaf && value ? (value as WireObject)[leaf] : value;
  }

  return {
    seekable,
    contiguous: seekable && !unstable && (byId || joinable),
    divisible: seekable && byId && joinable && filters.has(upTo),
    withKeys(selections) {
      if (byId) return withId(selections);
      if (!leaf) return withLeaf(withId(selections), name, KEY);
      return [...withId(selections), fieldNode(name, [fieldNode(leaf)], [], KEY)];
    },
    cursorOf: (entity) => [keyOf(entity), idOf(entity)],
    after,
    only: (ids) => [where({ id_in: ids })],
    compare: (a, b) =>
      (descending ? -1 : 1) *
      (compareWire(keyType, keyOf(a), keyOf(b)) ||
        compareWire(row.members.get("id")!.type, idOf(a), idOf(b))),
  };
}
