import type { Checkpoint } from "../checkpoints/checkpoint.js";
import type { Client } from "../client/client-type.js";
import type { QueryOptions } from "../client/options.js";
import { shardStrategy } from "../pagination/subgraph/tallies.js";
import type { Warning } from "../pagination/strategy.js";
import { withVariables } from "../query/tree.js";
import { metadataOf } from "../results/metadata.js";
import { ValidationError } from "../selection/errors.js";
import { documentOf, type Query } from "../selection/query.js";
import { rootListOf } from "./root-list.js";

/** Far more than any scheduler needs, and few enough to hold in memory. */
const MOST_SHARDS = 100_000;

/** Options of {@link shards}. */
export interface ShardOptions<Variables = Record<string, unknown>> extends Omit<
  QueryOptions<Variables>,
  "pagination" | "resume" | "onPruned"
> {
  /** How many shards to make. Some are empty if the list has fewer rows. */
  readonly count: number;
}

/**
 * Divides a query's one root list into equal parts at one block. Each is a checkpoint that `rows` and
 * `pages` take as `resume`, in any process. In order, their rows are the query's result.
 */
export function shards<Variables>(
  client: Client,
  query: Query<unknown, Variables>,
  options: ShardOptions<NoInfer<Variables>> &
    (Record<never, never> extends Variables ? unknown : { readonly variables: Variables }),
): Promise<Checkpoint[]>;

export async function shards(
  client: Client,
  query: Query<unknown, unknown>,
  given: ShardOptions<unknown>,
): Promise<Checkpoint[]> {
  const { count, ...options } = { ...given };
  if (!Number.isInteger(count) || count < 1 || count > MOST_SHARDS) {
    const found = typeof count === "number" ? count : typeof count;
    throw new RangeError(
      `The option count must be a whole number from 1 to ${MOST_SHARDS}, not ${found}.`,
    );
  }
  if ((options as QueryOptions).resume) {
    throw new TypeError("shards divides a whole list, and takes no resume. Leave it out.");
  }
  if (!rootListOf(withVariables(documentOf(query), options.variables))) {
    throw new ValidationError(
      "shards needs exactly one root list of a subgraph",
      " To divide a nested list, filter its rows by their parent: swaps({ where: { pool } }).",
    );
  }
  const found: Checkpoint[] = [];
  // Its pages hold no rows, which is no sign that a filter found nothing.
  const onWarning = (warning: Warning): void =>
    warning.code === "checksummed-address" ? undefined : options.onWarning?.(warning);
  const pagination = shardStrategy(count);
  for await (const page of client.pages(query, { ...options, pagination, onWarning })) {
    found.push(metadataOf(page as object).checkpoint!);
  }
  return found;
}
