import type { Client } from "../client/client-type.js";
import type { QueryOptions } from "../client/options.js";
import { RequestError } from "../errors/errors.js";
import { checkCounts } from "../execution/options.js";
import { parallelStrategy } from "../pagination/strategies.js";
import type { PaginationStrategy } from "../pagination/strategy.js";
import { fieldNode } from "../query/tree.js";
import { metadataOf, withMetadata } from "../results/metadata.js";
import { ValidationError } from "../selection/errors.js";
import { createQuery, documentOf, type Query } from "../selection/query.js";
import type { AtBlocks, AtTimes, HistoryOptions } from "./options.js";
import { earliestBlock, headIn, isTooEarly, tooEarlyError, type Probe } from "./range.js";
import { FIRST_WIDTH, Series } from "./series.js";
import { Steps } from "./steps.js";

/** A query's result at one step of a history. */
export interface HistoryStep<Result, When = Date> {
  /** The step's time. A step that was given as a block has none. */
  readonly date: When;
  readonly block: number;
  /** What `execute` gives at that block, with its metadata. */
  readonly data: Result;
}

type WithVariables<Variables> = HistoryOptions<Variables> &
  (Record<never, never> extends Variables ? unknown : { readonly variables: Variables });

/** Yields a query's result at `from`, and at each step up to and including `to`. Blocks share requests. */
export function history<Result, Variables>(
  client: Client,
  query: Query<Result, Variables>,
  options: AtTimes & WithVariables<NoInfer<Variables>>,
): AsyncGenerator<HistoryStep<Result>, void, undefined>;

/** Yields a query's result at each of the blocks in `at`. Blocks share requests. */
export function history<Result, Variables>(
  client: Client,
  query: Query<Result, Variables>,
  options: AtBlocks & WithVariables<NoInfer<Variables>>,
): AsyncGenerator<HistoryStep<Result, undefined>, void, undefined>;

export async function* history(
  client: Client,
  query: Query<object, unknown>,
  options: (AtTimes | AtBlocks) & HistoryOptions<unknown>,
): AsyncGenerator<HistoryStep<object, Date | undefined>, void, undefined> {
  const { schema, operation } = documentOf(query);
  if (!schema.isSubgraph || operation.kind !== "query") {
    throw new ValidationError("Only a query on a subgraph has a history");
  }
  checkOptions(options);
  const { maxRequests, onEvent, signal, pagination: strategy = parallelStrategy } = options;
  const steps = new Steps(options);
  let { deployment } = options;
  let requests = 0;

  /** A history is one call of the client, and more after an error. They share the budget. */
  function sending(): QueryOptions<unknown> {
    if (requests && requests >= maxRequests!) {
      throw new RequestError("budget", `The history needs more than ${maxRequests} requests`);
    }
    return {
      signal,
      maxRequests: maxRequests && maxRequests - requests,
      onEvent(event) {
        if (event.type === "request") requests++;
        onEvent?.(event);
      },
    };
  }

  async function* read(): AsyncGenerator<HistoryStep<object, Date | undefined>, void, undefined> {
    const [earlier, pinned] = [requests, steps.queue[0]!.block];
    let series: Series | undefined;
    const pagination: PaginationStrategy = {
      ...strategy,
      start: (job) => (series = new Series(job, strategy, steps, pinned)),
    };
    const call = { ...options, ...sending(), pagination, block: pinned };
    for await (const data of client.pages(query, call)) {
      if (!series) {
        throw new TypeError(
          "history cannot run on a client that ignores the option pagination, as a mock does. Use createClient.",
        );
      }
      const page = metadataOf(data);
      if (page.deployment !== (deployment ??= page.deployment)) {
        const change = `The deployment changed from ${deployment} to ${page.deployment}`;
        throw new RequestError("deployment-changed", `${change}. Start again`);
      }
      const { date, block } = steps.current!;
      withMetadata(data, {
        block: { number: block, hash: null, timestamp: null },
        requests: earlier + page.requests,
        continued: undefined,
        last: undefined,
      });
      yield { date, block, data };
      await steps.fill(series.wanted);
      if (!steps.queue.length) return;
    }
  }

  const probe: Probe = async (block) => {
    const meta = fieldNode("_meta", [fieldNode("deployment")]);
    const question = createQuery<object, unknown>(schema, "query", [meta]);
    const answer = await client.execute(question, { ...sending(), block });
    return metadataOf(answer).block!.number;
  };

  /** One block that the subgraph lacks fails a whole request, so the other steps are read without it. */
  async function narrow(error: unknown): Promise<void> {
    const { queue } = steps;
    if (isTooEarly(error)) {
      const lowest = Math.min(...queue.map(({ block }) => block));
      const earliest = await earliestBlock(error, lowest, probe);
      const early = queue.find(({ block }) => block < earliest);
      if (!early) throw error;
      if (options.onTooEarly !== "skip") throw tooEarlyError(early, earliest, error);
      return steps.skipBefore(earliest);
    }
    const head = error instanceof RequestError && error.code === "not-indexed" && headIn(error);
    const beyond = head ? queue.findIndex(({ block }) => block > head) : -1;
    if (beyond < 0) throw error;
    steps.endAt(beyond, error);
  }

  for (;;) {
    await steps.fill(FIRST_WIDTH);
    if (!steps.queue.length) break;
    try {
      yield* read();
    } catch (error) {
      await narrow(error);
    }
  }
  if (steps.failure) throw steps.failure.error;
}

function checkOptions(options: HistoryOptions<unknown> | undefined): void {
  if (!options) throw new TypeError("history needs options: blocks, from, to and every, or at.");
  checkCounts(options, { maxRequests: 0 });
  const { onTooEarly = "throw", block, resume } = options as typeof options & QueryOptions<unknown>;
  if (block !== undefined || resume !== undefined) {
    throw new TypeError("history takes no block or resume. Use at for blocks, and after to go on.");
  }
  if (onTooEarly !== "throw" && onTooEarly !== "skip") {
    throw new TypeError(`The option onTooEarly must be "throw" or "skip", not ${onTooEarly}.`);
  }
}
