import type { Client } from "../client/client-type.js";
import type { QueryOptions } from "../client/options.js";
import type { OptionsParameter } from "../execution/options.js";
import type { PaginationJob, Paginator } from "../pagination/strategy.js";
import { responseKey, type Field, type Selection } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import type { RowOf } from "../results/rows.js";
import { ValidationError } from "../selection/errors.js";
import { documentOf, type Query } from "../selection/query.js";
import { Copier } from "./copier.js";
import { follow } from "./follow.js";
import { followableList } from "./followable.js";
import { MemoryStore } from "./memory.js";
import type { CopyOptions } from "./options.js";
import { isAggregation, rootMember, type List, type Source } from "./source.js";

/** Options of {@link mirror}. */
export interface MirrorOptions<Variables = Record<string, unknown>>
  extends CopyOptions, Pick<QueryOptions<Variables>, "variables" | "transforms"> {
  /** Says that the entity is `immutable` or a timeseries, which saves the search for deletions. */
  readonly immutable?: boolean;
}

/** A row's key in a mirror: its `id`, or where that is not selected, the id as text. */
export type IdOf<Row> = Row extends { readonly id: infer Id } ? Id : string;

/** A list at one block, and how it differs from the snapshot before. */
export interface Snapshot<Row> {
  /** Every row by its id, in no order. A row that has not changed is the same object as before. */
  readonly rows: ReadonlyMap<IdOf<Row>, Row>;
  /** The rows that are new or different. The first time, all of them. */
  readonly changed: readonly Row[];
  /** The ids of the rows that were deleted, or have left the filter. */
  readonly removed: readonly IdOf<Row>[];
  /** The number of the block at which `rows` equals the server's list. */
  readonly block: number;
}

/**
 * Keeps a query's one root list in memory. It yields after the first download, and then whenever a
 * row differs. To stop it, leave the loop or fire the `signal`.
 */
export function mirror<Result, Variables>(
  client: Client,
  query: Query<Result, Variables>,
  ...options: OptionsParameter<Variables, MirrorOptions<NoInfer<Variables>>>
): AsyncGenerator<Snapshot<RowOf<Result>>, void, undefined>;

export async function* mirror(
  client: Client,
  query: Query<WireObject, unknown>,
  options: MirrorOptions<unknown> = {},
): AsyncGenerator<Snapshot<never> | Snapshot<WireObject>, void, undefined> {
  const { schema, operation } = documentOf(query);
  if (!schema.isSubgraph || operation.kind !== "query") {
    throw new ValidationError("Only a query on a subgraph can be mirrored", " Use watch.");
  }
  let roots: readonly Field[] = [];
  await dryRun(client, query, options, ({ fields }) => {
    roots = fields;
    return undefined;
  });
  if (!roots.length) throw new TypeError("A mock cannot be mirrored. Use createClient.");
  const source = sourceOf(followableList(schema, roots), options.immutable);
  const [root] = roots as [Field];
  const key = responseKey(root);
  const hasId = root.selections.some((it) => it.kind === "field" && responseKey(it) === "id");

  const store = new MemoryStore();
  const planner = { request: key, plan: async () => null, sourcesOf: () => [source] };
  /** By the id as the server spells it: a row's JSON, and its key in `rows`. */
  const shown = new Map<string, { json: unknown; key: string }>();
  const rows = new Map<string, WireObject>();
  let isFirst = true;

  for await (const { block } of follow(new Copier(client, store, planner, options), options)) {
    const table = store.tables.get(source.table.name)!;
    const differing = [...store.touched].filter(
      (id) => table.get(id)?.json !== shown.get(id)?.json,
    );
    store.touched.clear();
    if (!differing.length && !isFirst) continue;
    isFirst = false;

    const removed = differing.filter((id) => !table.has(id)).map((id) => shown.get(id)!.key);
    const fresh = differing.flatMap((id) => table.get(id) ?? []);
    const objects = fresh.map(({ json }) => JSON.parse(json as string) as unknown);
    const result = await dryRun(client, query, options, () => ({ [key]: objects }));
    const changed = result![key] as WireObject[];
    if (changed?.length !== fresh.length) {
      throw new ValidationError("A mirror cannot follow a transform that adds or drops rows");
    }

    for (const id of removed) rows.delete(id);
    for (const id of differing) if (!table.has(id)) shown.delete(id);
    for (const [index, { id, json }] of fresh.entries()) {
      const entity = changed[index]!;
      const rowKey = shown.get(id)?.key ?? (hasId ? ownId(entity) : undefined) ?? id;
      shown.set(id, { json, key: rowKey });
      rows.set(rowKey, entity);
    }
    yield { rows: new Map(rows), changed, removed, block };
  }
}

/** A synthetic field may have read the id without the query selecting it. */
function ownId(entity: WireObject): string | undefined {
  return Object.hasOwn(entity, "id") ? (entity.id as string) : undefined;
}

/** A table with each row's JSON, in which equal rows have equal text. */
function sourceOf(list: List, isImmutable = false): Source {
  const member = rootMember(list.schema, list.root.name);
  const idType = list.schema.type(member.type).members.get("id")!.type;
  const keys = [...new Set(["__typename", ...[...list.fields.values()].flatMap(keysIn)])];
  const { name } = list.root;
  return {
    list,
    isImmutable: isImmutable || isAggregation(member),
    table: {
      name,
      title: name,
      columns: [
        { name: "id", type: idType.startsWith("Int8") ? "Int8" : "String", isList: false },
        { name: "json", type: "String", isList: false },
      ],
    },
    toRow: (object) => ({ id: object.id as string, json: JSON.stringify(object, keys) }),
  };
}

function keysIn(selections: readonly Selection[]): string[] {
  return (selections as readonly Field[]).flatMap((node) => [
    ...(node.kind === "field" ? [responseKey(node)] : []),
    ...keysIn(node.selections),
  ]);
}

/**
 * Runs a query with no request. `answer` sees what would be sent, after variables and transforms,
 * and what it gives is decoded as a response would be.
 */
async function dryRun(
  client: Client,
  query: Query<WireObject, unknown>,
  { variables, transforms }: MirrorOptions<unknown>,
  answer: (job: PaginationJob) => WireObject | undefined,
): Promise<WireObject | undefined> {
  const unanswered = new Error("The dry run has no answer.");
  const start = (job: PaginationJob): Paginator => {
    const data = answer(job);
    if (!data) throw unanswered;
    return { next: () => undefined, receive() {}, take: () => ({ data, last: true }) };
  };
  const pagination = { name: "mirror", start };
  try {
    return await client.execute(query, {
      variables,
      transforms,
      pagination,
      block: 0,
      onWarning() {},
    });
  } catch (error) {
    if (error !== unanswered) throw error;
    return undefined;
  }
}
