export type { InfinitePage } from "./cached.js";
export { deserializeData } from "./deserialize.js";
export type { QueryKey } from "./key.js";
export {
  infiniteQueryOptions,
  queryOptions,
  type CacheOptions,
  type TanStackInfiniteOptions,
  type TanStackOptions,
} from "./options.js";
export { serializeData } from "./serialize.js";
