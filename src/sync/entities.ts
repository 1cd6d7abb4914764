import type { Client } from "../client/client-type.js";
import { Schema } from "../dynamic/schema.js";
import { RequestError } from "../errors/errors.js";
import { literalOf } from "../query/literal.js";
import { ALL, fieldNode, type Field } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import type { CompactSchema } from "../schema/compact.js";
import { INTROSPECTION_QUERY } from "../schema/introspection.js";
import { createModel, type Member, type NamedType, type SchemaModel } from "../schema/model.js";
import { itemType } from "../schema/type-ref.js";
import { ValidationError } from "../selection/errors.js";
import { didYouMean } from "../selection/near-matches.js";
import type { Planner } from "./copier.js";
import { isStored, requireChangeFilter } from "./followable.js";
import { sqlName } from "./names.js";
import { isAggregation, isPlainList, rootMember, type Source } from "./source.js";
import type { Column, ColumnType, Row } from "./store.js";

/** Which of a subgraph's entities to copy. */
export interface EntityOptions {
  /** The entities' names, as in the schema. Default: all of them. */
  readonly entities?: readonly string[];
  /** The entities that are `immutable` or timeseries, which saves their search for deletions. */
  readonly immutable?: readonly string[];
  /** The subgraph's schema, where the endpoint will not give it. */
  readonly schema?: SchemaModel;
  readonly signal?: AbortSignal;
}

/** The root lists to copy. It is stored with the copy. */
export interface EntityPlan {
  readonly schema: CompactSchema;
  readonly lists: readonly { readonly name: string; readonly interval?: string }[];
}

const SCALARS: readonly string[] = [
  "Boolean",
  "Int",
  "Float",
  "Int8",
  "BigInt",
  "BigDecimal",
  "Timestamp",
] satisfies ColumnType[];

/** Plans a table for each entity, and for each interval of an aggregation. */
export function entityPlanner(
  client: Client,
  options: EntityOptions,
  settings: string | undefined,
): Planner<EntityPlan> {
  const { entities, immutable = [], signal } = options;
  if (entities?.length === 0) {
    throw new ValidationError("The option entities is empty", " Leave it out to copy them all.");
  }
  const names = entities ? [...new Set(entities)].sort().join(", ") : "all entities";
  return {
    request: settings ? `${names} (${settings})` : names,
    async plan() {
      const schema =
        options.schema ?? Schema.fromRaw(await client.execute(INTROSPECTION_QUERY, { signal }));
      const lists: EntityPlan["lists"][number][] = [];
      for (const member of listsFor(schema, entities)) {
        const { name } = member;
        requireChangeFilter(schema, name);
        if (!isAggregation(member)) lists.push({ name });
        else
          for (const interval of await intervalsOf(client, schema, member, signal))
            lists.push({ name, interval });
      }
      return { schema: schema.compact, lists };
    },
    sourcesOf(plan) {
      const schema = createModel(plan.schema);
      if (immutable.length) listsFor(schema, immutable);
      const sources = plan.lists.map((list) => sourceOf(schema, list, immutable));
      requireDistinct(
        sources.map(({ list, table }) => [[...list.fields.keys()].join(), table.name]),
        "table",
      );
      return sources;
    },
  };
}

/** The root list of each of these entities, or of all. */
function listsFor(schema: SchemaModel, entities: readonly string[] | undefined): Member[] {
  const lists = new Map(
    [...schema.type(schema.compact.query).members.values()]
      .filter((member) => isPlainList(member) && schema.type(member.type).kind === "type")
      .map((member) => [schema.type(member.type).name, member]),
  );
  if (!lists.size) throw new ValidationError("The schema has no entities", " Is it a subgraph's?");
  return [...new Set(entities ?? lists.keys())].sort().map((name) => {
    const list = lists.get(name);
    if (list) return list;
    const { kind, possibleTypes } = schema.type(name);
    throw kind === "interface"
      ? new ValidationError(
          `${name} is an interface, and has no table`,
          ` Name ${possibleTypes.join(" or ")}.`,
        )
      : new ValidationError(
          `The subgraph has no entity "${name}"`,
          didYouMean(name, lists.keys()) || ` It has ${[...lists.keys()].join(", ")}.`,
        );
  });
}

/** The schema offers every interval to every aggregation, so the server is asked which it has. */
async function intervalsOf(
  client: Client,
  schema: SchemaModel,
  list: Member,
  signal: AbortSignal | undefined,
): Promise<string[]> {
  const served: string[] = [];
  let refusal: unknown;
  for (const interval of schema.type(list.arguments.get("interval")!.type).members.keys()) {
    try {
      await client.execute(`{ ${list.name}(interval: ${interval}, first: 1) { id } }`, { signal });
      served.push(interval);
    } catch (error) {
      if (!(error instanceof RequestError && error.code === "bad-query")) throw error;
      refusal = error;
    }
  }
  if (!served.length) throw refusal;
  return served;
}

function sourceOf(
  schema: SchemaModel,
  { name: list, interval }: EntityPlan["lists"][number],
  immutable: readonly string[],
): Source {
  const type = schema.type(rootMember(schema, list).type);
  const others = [...type.members.values()].filter(({ name }) => name !== "id");
  const cells = [type.members.get("id")!, ...others]
    .filter(({ name }) => isStored(schema, type, name))
    .map((member) => cellOf(schema, member));
  requireDistinct(
    cells.map(({ field, column }) => [`${type.name}.${field.name}`, column.name]),
    "column",
  );
  const name = sqlName(interval ? `${type.name}_${interval}` : type.name);
  const args = interval
    ? [{ name: "interval", value: { kind: "enum", value: interval } } as const]
    : [];
  return {
    table: { name, title: name, columns: cells.map(({ column }) => column) },
    list: {
      schema,
      root: fieldNode(list, [], args),
      fields: new Map([[type.name, cells.map(({ field }) => field)]]),
    },
    isImmutable: !!interval || immutable.includes(type.name),
    toRow(object) {
      const row: Record<string, unknown> = {};
      for (const { column, field, read } of cells) {
        const value = object[field.name];
        if (value === undefined) {
          throw new RequestError("bad-response", `The response lacks ${type.name}.${field.name}`);
        }
        row[column.name] = value === null ? null : read(value);
      }
      return row as Row;
    },
  };
}

/** A stored field: how it is asked for, where it goes, and how its value gets there. */
interface Cell {
  readonly field: Field;
  readonly column: Column;
  readonly read: (value: unknown) => unknown;
}

function cellOf(schema: SchemaModel, { name, type: ref, arguments: known }: Member): Cell {
  const target = schema.type(ref);
  const isList = !!itemType(ref);
  const column = (scalar: NamedType): Column => ({
    name: sqlName(name),
    type: SCALARS.includes(scalar.name) ? (scalar.name as ColumnType) : "String",
    isList,
  });
  const id = target.kind !== "enum" && target.members.get("id");
  if (!id) return { field: fieldNode(name), column: column(target), read: (value) => value };

  const all = known.has("first") ? [{ name: "first", value: literalOf(ALL) }] : [];
  const idOf = (child: unknown): unknown => (child as WireObject).id;
  return {
    field: fieldNode(name, [fieldNode("id")], all),
    column: column(schema.type(id.type)),
    read: isList ? (children) => (children as unknown[]).map(idOf) : idOf,
  };
}

function requireDistinct(named: readonly (readonly [string, string])[], kind: string): void {
  const owners = new Map<string, string>();
  for (const [owner, name] of named) {
    if (owners.has(name)) {
      throw new ValidationError(
        `${owners.get(name)} and ${owner} would both be the ${kind} "${name}"`,
        " Name the entities to copy, and leave one out.",
      );
    }
    owners.set(name, owner);
  }
}
