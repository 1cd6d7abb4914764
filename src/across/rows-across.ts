import type { QueryOptions } from "../client/options.js";
import { throwIfAborted } from "../http/abort.js";
import type { RowOf } from "../results/rows.js";
import { ALL } from "../query/tree.js";
import { ValidationError } from "../selection/errors.js";
import { documentOf, type Query } from "../selection/query.js";
import { sourcesOf, type Clients, type PerSource, type PerSourceParameter } from "./clients.js";
import { Feed, withoutIndex } from "./feed.js";
import type { MergePlan } from "./merge-strategy.js";

/** Options of {@link rowsAcross}: those of `rows`, but for `resume`. */
export type RowsAcrossOptions<Variables = Record<string, unknown>> = Omit<
  QueryOptions<Variables>,
  "resume"
>;

/** A row of a merged list, and the name of the source that it came from. */
export interface SourcedRow<Name extends string, Row> {
  readonly source: Name;
  readonly row: Row;
}

/**
 * Merges a query's one root list from every source, in the query's order. Ties go by id, and then by
 * the order of the sources. `first` and `skip` apply to the merged list.
 */
export function rowsAcross<Name extends string, Result, Variables>(
  clients: Clients<Name>,
  query: Query<Result, Variables>,
  ...options: PerSourceParameter<NoInfer<Name>, Variables, RowsAcrossOptions<NoInfer<Variables>>>
): AsyncGenerator<SourcedRow<Name, RowOf<Result>>, void, undefined>;

export async function* rowsAcross(
  clients: Clients,
  query: Query<unknown, unknown>,
  options?: PerSource<string, RowsAcrossOptions<unknown>>,
): AsyncGenerator<SourcedRow<string, unknown>, void, undefined> {
  const sources = sourcesOf(clients, options);
  for (const source of sources) checkOptions(source.options);
  const feeds = sources.map((source) => new Feed(source, documentOf(query)));
  try {
    await Promise.all(feeds.map((feed) => feed.fill()));
    const { order, skip, count, fallback, warn } = agreedPlan(feeds);
    const end = count === ALL ? Infinity : skip + count;

    for (let position = 0; position < end; position++) {
      let next: Feed | undefined;
      for (const feed of feeds) {
        if (feed.head && (!next || order.compare(feed.head.place, next.head!.place) < 0)) {
          next = feed;
        }
      }
      if (!next) return;
      if (position - skip === fallback) {
        const message =
          `${next.key} has more than ${fallback} rows, and the default cut it short. ` +
          `Pass first: Infinity for all of them, or first: ${fallback} to keep it so.`;
        return warn({ code: "truncated-list", path: next.key, message });
      }
      for (const row of position < skip ? [] : next.head!.rows) {
        for (const source of sources) throwIfAborted(source.options.signal);
        yield { source: next.name, row: withoutIndex(row) };
      }
      next.shift();
      if (!next.head && position + 1 < end) await next.fill();
    }
  } finally {
    await Promise.all(feeds.map((feed) => feed.close()));
  }
}

function checkOptions({ resume, partial }: QueryOptions<unknown> & { partial?: boolean }): void {
  if (resume) {
    throw new TypeError("A merged list has no checkpoint. Resume each source with its own pages.");
  }
  if (partial) {
    throw new TypeError("A merged list needs every source. Use across for partial results.");
  }
}

/** Variables and transforms may differ between sources, but there is only one merged list. */
function agreedPlan(feeds: readonly Feed[]): MergePlan {
  const terms = feeds.map(({ name, plan }) => {
    const { order, count, skip, fallback = count === ALL ? Infinity : count } = plan!;
    return { name, text: `first ${fallback}, skip ${skip} and the order ${order.name}` };
  });
  const first = terms[0]!;
  const other = terms.find(({ text }) => text !== first.text);
  if (!other) return feeds[0]!.plan!;
  throw new ValidationError(
    `${first.name} asks for ${first.text}, but ${other.name} for ${other.text}`,
    " These apply to the merged list, so give every source the same.",
  );
}
