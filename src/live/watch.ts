import type { Client } from "../client/client-type.js";
import { isPassing } from "../errors/diagnose.js";
import { RequestError } from "../errors/errors.js";
import { sleep } from "../http/limiter.js";
import { copyMetadata, metadataOf, type Metadata } from "../results/metadata.js";
import { sharingWith } from "../results/share.js";
import type { QueryOptions } from "../client/options.js";
import { checkCounts, type NoVariablesGiven, type OptionsParameter } from "../execution/options.js";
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

/** After this many polls in a row that show an older block, it is no passing lag of one indexer. */
const PATIENCE = 10;

/**
 * Yields a query's result, and then again whenever it changes. It asks only for the head until that
 * moves, and never goes back to an older block of a deployment. What did not change keeps its
 * identity. To stop it, leave the loop or fire the `signal`.
 */
export function watch<Result, Variables>(
  client: Client,
  query: Query<Result, Variables>,
  ...options: OptionsParameter<Variables, WatchOptions<NoInfer<Variables>>>
): AsyncGenerator<Result, void, undefined>;

/** Watches a query that needs no variables. */
export function watch<Result>(
  client: Client,
  query: Query<Result, NoVariablesGiven>,
): AsyncGenerator<Result, void, undefined>;

export async function* watch(
  client: Client,
  query: Query<object, NoVariablesGiven>,
  { interval = 2000, onError = warn, ...options }: WatchOptions<NoVariablesGiven> = {},
): AsyncGenerator<object, void, undefined> {
  checkCounts({ interval }, { interval: 1 });
  const { schema, operation } = documentOf(query);
  if (operation.kind !== "query")
    throw new ValidationError(`A ${operation.kind} cannot be watched`);
  const { signal = new AbortController().signal, behind, maxLag, maxRequests, onEvent } = options;
  const poll = schema.isSubgraph
    ? createQuery<object, unknown>(schema, "query", [fieldNode("_meta", [fieldNode("deployment")])])
    : undefined;

  let shown = await client.execute(query, options);
  let [seen, last] = [metadataOf(shown), fingerprint(shown)];
  /** The newest block that was read of each deployment. A gateway may go back and forth. */
  const newest = new Map([[seen.deployment, seen.block?.number]]);
  yield shown;

  let olderPolls = 0;
  function isOlder({ deployment, block }: Metadata): boolean {
    const least = newest.get(deployment) ?? 0;
    olderPolls = block!.number < least ? olderPolls + 1 : 0;
    if (olderPolls === PATIENCE) {
      const message =
        `The subgraph went back to block ${block!.number}, so watch waits until it is at ${least} ` +
        "again. If it was indexed anew on purpose, start a new watch.";
      (options.onWarning ?? warn)({ code: "older-block", message });
    }
    return olderPolls > 0;
  }

  /** The result at a head that has not been read yet, if there is one. */
  async function refresh(): Promise<object | undefined> {
    if (!poll) return client.execute(query, options);
    // A failed subgraph refuses the poll. Only the query itself can allow that.
    const head = seen.hasIndexingErrors ? undefined : await askForHead(poll);
    if (head && (isOlder(head) || isSameBlock(head, seen))) return undefined;
    // With no head to go by, a block to wait for might be one that a new deployment is far from.
    const result = await client.execute(query, {
      ...options,
      ...(head && { atLeast: head.block!.number }),
    });
    // A root field with a block of its own can make the result's block an older one.
    const read = metadataOf(result);
    const isReadNewest =
      !head ||
      read.deployment !== head.deployment ||
      read.block!.number > head.block!.number ||
      (read.block!.number === head.block!.number && read.block!.hash);
    if (isReadNewest && isOlder(read)) return undefined;
    seen = isReadNewest ? read : head;
    newest.set(seen.deployment, seen.block!.number);
    return result;
  }

  async function askForHead(question: Query<object, unknown>): Promise<Metadata | undefined> {
    try {
      // An older head is passed over here, so the client need not warn of it at each poll.
      const polling = { signal, behind, maxLag, maxRequests, onEvent, onWarning() {} };
      return metadataOf(await client.execute(question, polling));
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
    if (last !== undefined && last === before) continue;
    // The result is a new object in any case, as the one before keeps its own metadata.
    const shared = sharingWith([shown])(shown, result) as object;
    yield (shown = copyMetadata(result, shared === shown ? result : shared));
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

function warn({ message }: { readonly message: string }): void {
  console.warn(`typed-subgraph: ${message}`);
}
