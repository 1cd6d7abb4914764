import type { Checkpoint } from "../checkpoints/checkpoint.js";
import type { Client } from "../client/client-type.js";
import type { QueryOptions } from "../client/options.js";
import { checkCounts } from "../execution/options.js";
import { shardStrategy } from "../pagination/subgraph/tallies.js";
import type { Warning } from "../pagination/strategy.js";
import { withVariables } from "../query/tree.js";
import { metadataOf } from "../results/metadata.js";
import { ValidationError } from "../selection/errors.js";
import { documentOf, type Query } from "../selection/query.js";
import { rootListOf } from "./root-list.js";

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
  { count, ...options }: ShardOptions<unknown>,
): Promise<Checkpoint[]> {
  checkCounts({ count: count === Infinity ? NaN : (count ?? NaN) }, { count: 1 });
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
