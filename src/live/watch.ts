import type { Client } from "../client/client-type.js";
import { isPassing } from "../errors/diagnose.js";
import { RequestError } from "../errors/errors.js";
import { sleep } from "../http/limiter.js";
import { metadataOf, type Metadata } from "../results/metadata.js";
import type { QueryOptions } from "../client/options.js";
import { checkCounts, type OptionsParameter } from "../execution/options.js";
import { fieldNode } from "../query/tree.js";
import { ValidationError } from "../selection/errors.js";
import { createQuery, documentOf, type Query } from "../selection/query.js";
import { fingerprint } from "./fingerprint.js";

/** Options of {@link watch}. */
export interface WatchOptions<Variables = Record<string, unknown>> extends Omit<
  QueryOptions<Variables>,
  "block" | "resume"
> {
  /** The milliseconds from the end of one poll to the next. Default: 2,000. */
  readonly interval?: number;
  /** Hears of a fault that outlasted the client's retries. The watch goes on, unless this throws. */
  readonly onError?: (error: RequestError) => void;
}

/**
 * Yields a query's result, and then again whenever it changes. It asks only for the head until that
 * moves, and never goes back to an older block. To stop it, leave the loop or fire the `signal`.
 */
export function watch<Result, Variables>(
  client: Client,
  query: Query<Result, Variables>,
  ...options: OptionsParameter<Variables, WatchOptions<NoInfer<Variables>>>
): AsyncGenerator<Result, void, undefined>;

export async function* watch(
  client: Client,
  query: Query<object, unknown>,
  { interval = 2000, onError = warn, ...options }: WatchOptions<unknown> = {},
): AsyncGenerator<object, void, undefined> {
  checkCounts({ interval }, { interval: 1 });
  const { schema, operation } = documentOf(query);
  if (operation.kind !== "query")
    throw new ValidationError(`A ${operation.kind} cannot be watched`);
  const { signal = new AbortController().signal, behind } = options;
  const poll = schema.isSubgraph
    ? createQuery<object, unknown>(schema, "query", [fieldNode("_meta", [fieldNode("deployment")])])
    : undefined;

  const first = await client.execute(query, options);
  let [seen, last] = [metadataOf(first), fingerprint(first)];
  yield first;

  /** The result at a head that has not been read yet, if there is one. */
  async function refresh(): Promise<object | undefined> {
    if (!poll) return client.execute(query, options);
    // A failed subgraph refuses the poll. Only the query itself can allow that.
    const head = seen.hasIndexingErrors ? undefined : await askForHead(poll);
    if (head && (head.block!.number < seen.block!.number || isSameBlock(head, seen)))
      return undefined;
    const { number } = (head ?? seen).block!;
    const result = await client.execute(query, { ...options, atLeast: number });
    // A root field with a block of its own can make the result's block an older one.
    const read = metadataOf(result);
    const isNewest =
      read.block!.number > number || (read.block!.number === number && read.block!.hash);
    seen = isNewest || !head ? read : head;
    return result;
  }

  async function askForHead(question: Query<object, unknown>): Promise<Metadata | undefined> {
    try {
      return metadataOf(await client.execute(question, { signal, behind }));
    } catch (error) {
      if ((error as RequestError).code !== "indexing-error") throw error;
    }
  }

  for (;;) {
    await sleep(interval, signal);
    const result = await refresh().catch((error: unknown) => {
      if (!(error instanceof RequestError && mayPass(error))) throw error;
      onError(error);
    });
    if (!result) continue;
    const before = last;
    last = fingerprint(result);
    if (last === undefined || last !== before) yield result;
  }
}

function isSameBlock(a: Metadata, b: Metadata): boolean {
  return (
    a.deployment === b.deployment &&
    a.block!.number === b.block!.number &&
    a.block!.hash === b.block!.hash
  );
}

/** The next poll starts afresh, so a block or deployment that went away is no obstacle. */
function mayPass({ code }: RequestError): boolean {
  return isPassing(code) || code === "reorg" || code === "deployment-changed";
}

function warn({ message }: RequestError): void {
  console.warn(`typed-subgraph: ${message}`);
}
