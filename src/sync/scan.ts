import { ALL } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import { danglingIn, split } from "./dangling.js";
import { idOrder } from "./id-order.js";
import type { Reader } from "./reader.js";
import type { Filter, Source } from "./source.js";
import type { Row } from "./store.js";

/** The rows that each list gives in the request that all of them share. */
const FIRST_ROWS = 500;

/** The rows at which a batch stops growing. Each costs a database some statements and a commit. */
const BATCH_ROWS = 5000;

/** The rows of a source that pass a filter, from an id on. */
export interface Scan {
  readonly source: Source;
  readonly filter: Filter;
  /** The last id that has been handed over. It moves on as the scan does. */
  after?: string | undefined;
  isDone?: boolean;
}

/** The next rows of a scan. */
export interface Batch {
  readonly scan: Scan;
  readonly rows: readonly Row[];
}

/**
 * Yields the rows of each scan in the order of their ids. After an error, the same scans can be
 * passed again to go on. References that are found to dangle are added to `dangling`.
 */
export async function* runScans(
  reader: Reader,
  scans: readonly Scan[],
  dangling: Set<string>,
): AsyncGenerator<Batch, void, undefined> {
  const open = (): Scan[] => scans.filter(({ isDone }) => !isDone);
  while (open().length) {
    try {
      yield* start(reader, open(), dangling);
      for (const scan of open()) yield* finish(reader, scan, dangling);
    } catch (error) {
      const lists = open().map(({ source }) => source.list);
      const found = danglingIn(error, lists).filter((name) => !dangling.has(name));
      if (!found.length) throw error;
      for (const name of found) dangling.add(name);
    }
  }
}

/** Yields the rows that have these ids, and the ids that have none. */
export async function* scanIds(
  reader: Reader,
  wanted: ReadonlyMap<Source, readonly string[]>,
  dangling: Set<string>,
): AsyncGenerator<{ source: Source; rows: readonly Row[]; absent: string[] }, void, undefined> {
  // One short of a full list, so that each is whole after the shared request.
  const scans = [...wanted].flatMap(([source, ids]) =>
    chunks(ids, FIRST_ROWS - 1).map((id_in) => ({ source, filter: { id_in } })),
  );
  for (const group of chunks(scans, 8)) {
    for await (const { scan, rows } of runScans(reader, group, dangling)) {
      const found = new Set(rows.map(({ id }) => id));
      const absent = (scan.filter.id_in as string[]).filter((id) => !found.has(id));
      yield { source: scan.source, rows, absent };
    }
  }
}

/** Reads the first rows of all scans together. For most, there are no more. */
async function* start(
  reader: Reader,
  scans: readonly Scan[],
  dangling: ReadonlySet<string>,
): AsyncGenerator<Batch, void, undefined> {
  const splits = scans.map((scan) => split(scan.source.list, dangling, rest(scan), FIRST_ROWS));
  const answers = await reader.whole(
    splits.flatMap(({ main, joins }) => [main, ...joins.map(({ list }) => list)]),
  );
  for (const [index, scan] of scans.entries()) {
    const objects = answers.shift()!;
    for (const join of splits[index]!.joins) {
      const matches = new Map(answers.shift()!.map((match) => [match.id, match]));
      for (const object of objects) join.fill(object, matches.get(object.id));
    }
    scan.isDone = objects.length < FIRST_ROWS;
    yield advance(scan, objects);
  }
}

/** Streams the rest of one scan, with a stream for each join beside it. */
async function* finish(
  reader: Reader,
  scan: Scan,
  dangling: ReadonlySet<string>,
): AsyncGenerator<Batch, void, undefined> {
  const { main, joins } = split(scan.source.list, dangling, rest(scan), ALL);
  const compare = idOrder(scan.source.table);
  const streams = joins.map((join) => ({
    join,
    pages: reader.pages(join.list),
    ahead: [] as WireObject[],
  }));
  try {
    for await (const objects of inBatches(reader.pages(main))) {
      const isBeyond = ({ id }: WireObject): boolean =>
        compare(id as string, objects.at(-1)!.id as string) > 0;
      for (const stream of streams) {
        while (!stream.ahead.length || !isBeyond(stream.ahead.at(-1)!)) {
          const page = await stream.pages.next();
          if (page.done) break;
          stream.ahead = stream.ahead.concat(page.value);
        }
        const matches = new Map(stream.ahead.map((match) => [match.id, match]));
        for (const object of objects) stream.join.fill(object, matches.get(object.id));
        stream.ahead = stream.ahead.filter(isBeyond);
      }
      yield advance(scan, objects);
    }
    scan.isDone = true;
  } finally {
    await Promise.all(streams.map(({ pages }) => pages.return()));
  }
}

/** Joins pages into batches of up to a quarter of the rows so far, which is all that a fault loses. */
async function* inBatches<Item>(pages: AsyncIterable<Item[]>): AsyncGenerator<Item[], void> {
  let batch: Item[] = [];
  let total = 0;
  for await (const page of pages) {
    batch = batch.concat(page);
    total += page.length;
    if (batch.length <= Math.min(total / 4, BATCH_ROWS - 1)) continue;
    yield batch;
    batch = [];
  }
  if (batch.length) yield batch;
}

function rest({ filter, after }: Scan): Filter {
  return { ...filter, id_gt: after };
}

function advance(scan: Scan, objects: readonly WireObject[]): Batch {
  scan.after = (objects.at(-1)?.id as string | undefined) ?? scan.after;
  return { scan, rows: objects.map(scan.source.toRow) };
}

function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}
