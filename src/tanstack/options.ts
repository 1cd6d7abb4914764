import type { Checkpoint } from "../checkpoints/checkpoint.js";
import type { Client } from "../client/client-type.js";
import { metadataOf } from "../results/metadata.js";
import type { PagesOptions, QueryOptions } from "../client/options.js";
import type { OptionsParameter } from "../execution/options.js";
import { RequestError } from "../errors/errors.js";
import { documentOf, type Query } from "../selection/query.js";
import { asFresh, selectExact, structuralSharing, type InfinitePage } from "./cached.js";
import { keyOf, type QueryKey } from "./key.js";
import { register } from "./makers.js";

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
  /** Keeps the identity of each entity and value that did not change. */
  readonly structuralSharing: (before: unknown, after: unknown) => unknown;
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

/** The types leave `select` out, as it changes none, and an app may put its own in its place. */
type Settings = Pick<TanStackOptions<unknown>, "retry" | "structuralSharing"> & {
  readonly select: (data: unknown) => unknown;
};

const settings = /* @__PURE__ */ new WeakMap<Query, Settings>();

/** They are made once for a query, as TanStack runs `select` again whenever it is a new function. */
function settingsOf(query: Query): Settings {
  const document = documentOf(query);
  register(document);
  if (!settings.has(query)) {
    settings.set(query, { retry: false, structuralSharing, select: selectExact(document) });
  }
  return settings.get(query)!;
}

/** Options for `useQuery` and its kin, which give a query's whole result. */
export function queryOptions<Result, Variables>(
  client: Client,
  query: Query<Result, Variables>,
  ...options: OptionsParameter<Variables, CacheOptions<QueryOptions<NoInfer<Variables>>>>
): TanStackOptions<Result>;

export function queryOptions(
  client: Client,
  query: Query<object, unknown>,
  options: CacheOptions<QueryOptions<unknown>> = {},
): TanStackOptions<unknown> {
  return {
    ...settingsOf(query),
    queryKey: keyOf(client, query, "result", options),
    queryFn: async ({ signal }) => asFresh(await client.execute(query, { ...options, signal })),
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
    ...settingsOf(query),
    queryKey: keyOf(client, query, "pages", options),
    async queryFn({ signal, pageParam }) {
      const pages = client.pages(query, { ...options, signal, resume: pageParam ?? undefined });
      const data = asFresh((await pages.next().catch(withoutCheckpoint)).value!);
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

/** When a refetch fails, TanStack drops the pages before, whose rows the checkpoint would count. */
function withoutCheckpoint(error: unknown): never {
  if (error instanceof RequestError) delete error.checkpoint;
  throw error;
}
