export type { QueryKey } from "./key.js";
export {
  infiniteQueryOptions,
  queryOptions,
  type CacheOptions,
  type InfinitePage,
  type TanStackInfiniteOptions,
  type TanStackOptions,
} from "./options.js";
