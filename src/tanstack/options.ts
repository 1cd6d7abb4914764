import type { Checkpoint } from "../checkpoints/checkpoint.js";
import type { Client } from "../client/client-type.js";
import { metadataOf } from "../results/metadata.js";
import type { PagesOptions, QueryOptions } from "../client/options.js";
import type { OptionsParameter } from "../execution/options.js";
import type { Query } from "../selection/query.js";
import { keyOf, type QueryKey } from "./key.js";

/** The options of a call, for a query in TanStack Query's cache. The signal is TanStack's. */
export type CacheOptions<Options> = Omit<Options, "signal"> & {
  /**
   * Names the endpoint in the key, as in `"mainnet"`. By default each client object has a scope of
   * its own, so set this where a cache outlives the client: in server rendering, or in storage.
   */
  readonly scope?: string;
};

/** What {@link queryOptions} gives. */
export interface TanStackOptions<Result> {
  readonly queryKey: QueryKey;
  readonly queryFn: (context: { readonly signal: AbortSignal }) => Promise<Result>;
  /** The client has already retried each fault that may pass. */
  readonly retry: false;
  /** A copy of a result would have no metadata. */
  readonly structuralSharing: false;
}

/** One page of an infinite query. */
export interface InfinitePage<Result> {
  readonly data: Result;
  /** Where the next page starts, or `null` after the last. It survives a cache's trip through JSON. */
  readonly next: Checkpoint | null;
}

/** What {@link infiniteQueryOptions} gives. */
export interface TanStackInfiniteOptions<Result> extends Omit<TanStackOptions<Result>, "queryFn"> {
  readonly queryFn: (context: {
    readonly signal: AbortSignal;
    readonly pageParam: Checkpoint | null;
  }) => Promise<InfinitePage<Result>>;
  readonly initialPageParam: Checkpoint | null;
  readonly getNextPageParam: (page: InfinitePage<Result>) => Checkpoint | null;
}

const SETTINGS = { retry: false, structuralSharing: false } as const;

/** Options for `useQuery` and its kin, which give a query's whole result. */
export function queryOptions<Result, Variables>(
  client: Client,
  query: Query<Result, Variables>,
  ...options: OptionsParameter<Variables, CacheOptions<QueryOptions<NoInfer<Variables>>>>
): TanStackOptions<Result>;

export function queryOptions(
  client: Client,
  query: Query<unknown, unknown>,
  options: CacheOptions<QueryOptions<unknown>> = {},
): TanStackOptions<unknown> {
  return {
    ...SETTINGS,
    queryKey: keyOf(client, query, "result", options),
    queryFn: ({ signal }) => client.execute(query, { ...options, signal }),
  };
}

/**
 * Options for `useInfiniteQuery`, which give a query's result in pages of `pageSize` rows. All pages
 * are read at the block of the first. `wholeRows` is on by default, so no row repeats.
 */
export function infiniteQueryOptions<Result, Variables>(
  client: Client,
  query: Query<Result, Variables>,
  ...options: OptionsParameter<Variables, CacheOptions<PagesOptions<NoInfer<Variables>>>>
): TanStackInfiniteOptions<Result>;

export function infiniteQueryOptions(
  client: Client,
  query: Query<object, unknown>,
  given: CacheOptions<PagesOptions<unknown>> = {},
): TanStackInfiniteOptions<object> {
  const options = { ...given, wholeRows: given.wholeRows ?? true };
  return {
    ...SETTINGS,
    queryKey: keyOf(client, query, "pages", options),
    async queryFn({ signal, pageParam }) {
      const pages = client.pages(query, { ...options, signal, resume: pageParam ?? undefined });
      const data = (await pages.next()).value!;
      await pages.return();
      const { last, checkpoint } = metadataOf(data);
      if (!last && !checkpoint)
        throw new TypeError("The pagination strategy gives no checkpoints.");
      return { data, next: last ? null : checkpoint! };
    },
    initialPageParam: options.resume ?? null,
    getNextPageParam: ({ next }) => next,
  };
}
