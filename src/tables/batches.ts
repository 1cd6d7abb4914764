import { didYouMean } from "../selection/near-matches.js";
import { headingsOf, type Heading, type Rows } from "./headings.js";
import type { Row } from "./types.js";

/** Options of every writer. */
export interface WriterOptions {
  /** The columns to write, in order. Default: the table's, or else the keys of the first row. */
  readonly columns?: readonly string[];
  /**
   * Gets an error of the rows, in place of the writer throwing it. The output then ends as a whole
   * file with the rows so far, so no stream after it is destroyed, and the error's checkpoint holds.
   */
  readonly onError?: (error: unknown) => void;
}

/** Rows for a writer. Even an empty table has one batch, for its headings. */
export interface Batch {
  readonly headings: readonly Heading[];
  readonly rows: readonly Row[];
  /** How many rows came before these. */
  readonly offset: number;
}

/** What {@link batchesOf} must know of a format. */
export interface Batching {
  readonly size: number;
  /** Whether a file is unreadable without its end, so that a failure loses all of its rows. */
  readonly hasFooter?: boolean;
}

/**
 * Reads rows a batch at a time, and only as fast as the batches are taken. The checkpoint of an
 * error counts every row that was read, so it leaves here after those rows, or not at all.
 */
export async function* batchesOf(
  source: Rows,
  { size, hasFooter }: Batching,
  { columns, onError }: WriterOptions,
): AsyncGenerator<Batch, void, undefined> {
  const own = headingsOf(source);
  let headings = columns?.map((name) => (own ? headingOf(own, name) : { name })) ?? own;
  let rows: Row[] = [];
  let offset = 0;
  let failure: { error: unknown } | undefined;
  for await (const row of untilFailure(source, (error) => (failure = { error }))) {
    headings ??= Object.keys(row).map((name) => ({ name }));
    if (!columns && !own) refuseStrays(row, headings, offset + rows.length);
    if (rows.push(row) < size) continue;
    yield { headings, rows, offset };
    offset += size;
    rows = [];
  }
  const last = rows.length || !offset ? [{ headings: headings ?? [], rows, offset }] : [];
  if (!failure) return yield* last;

  const { error } = failure;
  if (onError) {
    yield* last;
    return onError(error);
  }
  if (!hasCheckpoint(error)) {
    if (rows.length && !hasFooter) yield* last;
  } else if (hasFooter) {
    delete error.checkpoint;
  } else {
    yield* last;
    await letWritesDrain();
  }
  throw error;
}

/** Ends where `source` fails, and tells `fail` why. Its consumer's errors are not caught. */
function untilFailure(source: Rows, fail: (error: unknown) => void): AsyncIterable<Row> {
  const rows = (
    Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]()
  ) as AsyncIterator<Row>;
  const iterator: AsyncIterator<Row> = {
    async next() {
      try {
        return await rows.next();
      } catch (error) {
        fail(error);
        return { done: true, value: undefined };
      }
    },
    return: async () => (await rows.return?.()) ?? { done: true, value: undefined },
  };
  return { [Symbol.asyncIterator]: () => iterator };
}

function hasCheckpoint(error: unknown): error is { checkpoint?: unknown } {
  return !!(error as { checkpoint?: unknown } | null)?.checkpoint;
}

/**
 * On an error, `pipeline` destroys its streams with whatever they have buffered, and a source
 * cannot ask them what that is. Each turn of the event loop lets one more write finish.
 */
async function letWritesDrain(): Promise<void> {
  for (let turn = 0; turn < 40; turn++) await new Promise((resolve) => setTimeout(resolve, 5));
}

function headingOf(headings: readonly Heading[], name: string): Heading {
  const found = headings.find((it) => it.name === name);
  if (found) return found;
  const names = headings.map((it) => it.name);
  throw new TypeError(`The table has no column "${name}".${didYouMean(name, names)}`);
}

function refuseStrays(row: Row, headings: readonly Heading[], index: number): void {
  const stray = Object.keys(row).find((key) => !headings.some(({ name }) => name === key));
  if (stray === undefined) return;
  throw new TypeError(
    `Row ${index + 1} has the key ${stray}, which the first row lacks. List the columns option.`,
  );
}
