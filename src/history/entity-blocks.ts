import type { Client } from "../client/client-type.js";
import { parallelStrategy } from "../pagination/strategies.js";
import type { PaginationStrategy } from "../pagination/strategy.js";
import { routeOf } from "../paths/path.js";
import type { FieldPath, Trace } from "../paths/types.js";
import { literalOf } from "../query/literal.js";
import {
  ALL,
  argumentValue,
  fieldNode,
  withArguments,
  type Argument,
  type Field,
  type InputValue,
} from "../query/tree.js";
import { objectsIn, type WireObject } from "../query/wire.js";
import { metadataOf } from "../results/metadata.js";
import type { SchemaModel } from "../schema/model.js";
import { ValidationError } from "../selection/errors.js";
import { didYouMean } from "../selection/near-matches.js";
import { createQuery } from "../selection/query.js";
import type { EntityOf } from "../selection/types/table.js";
import { OutsideChainError, timeOf, type Blocks, type LookupOptions } from "./blocks.js";

/** Names the two fields that {@link entityBlocks} reads. */
export interface EntityBlocksOptions<Name extends string = string> {
  /** The block's time: a `Timestamp`, or an integer of seconds. Default: `timestamp`. */
  readonly timestamp?: Name;
  /** The block's number. Default: `blockNumber`, or else `number`. */
  readonly number?: Name;
}

/** A row's block, and its time in the field's own unit. */
interface Stamp {
  readonly number: number;
  readonly time: number;
}

/** The rows to read before each time. Only if they all share one time is a second request needed. */
const ROWS = 8;

/**
 * Finds blocks by time in a subgraph, from a root list whose rows have a timestamp and a block
 * number: `paths.Query.blocks`. It gives the last block at or before the time that has a row.
 */
export function entityBlocks<
  Of extends Trace & {
    readonly steps: { readonly length: 1 };
    readonly values: readonly unknown[];
  },
>(
  client: Client,
  list: FieldPath<Of>,
  options: EntityBlocksOptions<keyof EntityOf<Of["types"], Of["target"]> & string> = {},
): Blocks {
  const { schema, root, timestamp, number, timeType } = describe(list, options);
  const perSecond = timeType === "Timestamp" ? 1e6 : 1;
  // graph-node wraps an `Int` that is out of range.
  const wire = (time: number): unknown =>
    timeType === "Int" ? Math.min(Math.max(time, -ALL), ALL) : String(BigInt(time));

  function rows(first: number, by: string, direction: string, filter: object = {}): Field {
    return withArguments(root, [
      { name: "first", value: literalOf(first) },
      { name: "orderBy", value: { kind: "enum", value: by } },
      { name: "orderDirection", value: { kind: "enum", value: direction } },
      whereWith(root, { [`${timestamp}_not`]: null, [`${number}_not`]: null, ...filter }),
    ]);
  }

  /** Reads lists in one query, as they come off the wire: codecs and transforms have no say. */
  async function read(
    lists: readonly Field[],
    options: LookupOptions & { block?: number },
  ): Promise<{ stamps: Stamp[][]; result: object }> {
    let data: WireObject = {};
    const fields = lists.map((field, index) => ({ ...field, alias: `list${index}` }));
    const query = createQuery<object, unknown>(schema, "query", fields);
    const pagination = tapped(parallelStrategy, (whole) => (data = whole));
    const result = await client.execute(query, { ...options, pagination });
    const stamps = fields.map(({ alias }) =>
      objectsIn(data[alias]).map((it) => ({
        number: Number(it[number]),
        time: Number(it[timestamp]),
      })),
    );
    return { stamps, result };
  }

  async function find(dates: readonly Date[], signal?: AbortSignal): Promise<(number | Error)[]> {
    const times = dates.map((date) => Math.floor((timeOf(date, "The date") * perSecond) / 1000));
    // By time and not by number, which would make Postgres walk back from the newest row.
    const before = times.map((time) =>
      rows(ROWS, timestamp, "desc", { [`${timestamp}_lte`]: wire(time) }),
    );
    const ends = [rows(1, number, "asc"), rows(1, number, "desc")];
    const { stamps, result } = await read([...ends, ...before], { signal });
    const [[oldest] = [], [newest] = [], ...found] = stamps;
    if (!oldest || !newest) {
      throw new RangeError(`${root.name} has no row to find a block by. Use another list.`);
    }
    const head = metadataOf(result).block!;
    const reach = Math.max((head.timestamp ?? 0) * perSecond, newest.time);
    const end = { number: head.timestamp ? head.number : newest.number, time: reach };

    // The server breaks ties by id, so the last block of a crowded time has to be asked for.
    const isCrowded = (near: Stamp[]): boolean => near[ROWS - 1]?.time === near[0]?.time;
    const crowded = [...new Set(found.flatMap((it) => (it[0] && isCrowded(it) ? it[0].time : [])))];
    const lastOfEach = crowded.map((time) => rows(1, number, "desc", { [timestamp]: wire(time) }));
    const lasts = crowded.length
      ? (await read(lastOfEach, { signal, block: head.number })).stamps
      : [];

    return found.map((near, index) => {
      const edge = !near[0] ? oldest : times[index]! >= reach + perSecond ? end : undefined;
      if (edge) {
        const date = new Date(Math.ceil((edge.time * 1000) / perSecond));
        return new OutsideChainError(dates[index]!, { block: edge.number, date });
      }
      const candidates = lasts[crowded.indexOf(near[0]!.time)] ?? near;
      return Math.max(...candidates.map((it) => it.number));
    });
  }

  function atEach(dates: readonly Date[], { signal }: LookupOptions = {}): Promise<number>[] {
    if (!dates.length) return [];
    const answers = find(dates, signal);
    return dates.map(async (_, index) => {
      const answer = (await answers)[index]!;
      if (answer instanceof Error) throw answer;
      return answer;
    });
  }

  return { at: (date, lookup) => atEach([date], lookup)[0]!, atEach };
}

/** A root list that selects its two fields. */
interface Stamped {
  readonly schema: SchemaModel;
  readonly root: Field;
  readonly timestamp: string;
  readonly number: string;
  readonly timeType: string;
}

function describe(list: FieldPath, options: EntityBlocksOptions): Stamped {
  const route = routeOf(list);
  const [step, another] = route?.steps ?? [];
  if (!route?.schema.isSubgraph || !step?.member?.arguments.has("orderBy") || another) {
    throw new ValidationError("entityBlocks needs a root list, such as paths.Query.blocks");
  }
  const { schema } = route;
  const { name, members } = schema.type(step.member.type);
  const {
    timestamp = "timestamp",
    number = members.has("blockNumber") ? "blockNumber" : "number",
  } = options;
  for (const [option, field] of Object.entries({ timestamp, number })) {
    if (/^(Int8?|BigInt|Timestamp)!?$/.test(members.get(field)?.type ?? "")) continue;
    const near = members.has(field) ? "" : didYouMean(field, members.keys());
    throw new ValidationError(
      `${name} has no integer or Timestamp field "${field}"`,
      near || ` Name one in the option ${option}.`,
    );
  }
  const args = (step.arguments ?? []).filter((it) => it.name !== "skip");
  const root = fieldNode(step.name, [fieldNode(timestamp), fieldNode(number)], args);
  return {
    schema,
    root,
    timestamp,
    number,
    timeType: schema.type(members.get(timestamp)!.type).name,
  };
}

/** The list's own filter, and one more. Older servers have no `and`, so it is used only if needed. */
function whereWith(list: Field, filter: object): Argument {
  const object = (fields: readonly Argument[]): InputValue => ({ kind: "object", fields });
  const added = Object.entries(filter).map(([name, value]) => ({ name, value: literalOf(value) }));
  const given = argumentValue(list.arguments, "where");
  const own = given?.kind === "object" ? given.fields : [];
  const clashes = own.some(({ name }) => name === "or" || name in filter);
  const both: Argument = { name: "and", value: { kind: "list", values: [own, added].map(object) } };
  return { name: "where", value: object(clashes ? [both] : [...own, ...added]) };
}

function tapped(inner: PaginationStrategy, onData: (data: WireObject) => void): PaginationStrategy {
  return {
    ...inner,
    start(job) {
      const paginator = inner.start(job);
      const take = paginator.take.bind(paginator);
      paginator.take = () => {
        const page = take();
        if (page) onData(page.data);
        return page;
      };
      return paginator;
    },
  };
}
