import type { SyntheticSelection } from "../query/tree.js";
import { isBig } from "../schema/big.js";

/** How an app's own code made an object. No other process could make it again from its JSON. */
export interface Origin {
  /** A synthetic field, or the name of the scalar whose codec it was. */
  readonly maker: SyntheticSelection | string;
  /** What the maker was given, as it came off the wire. */
  readonly wire: unknown;
}

const origins = /* @__PURE__ */ new WeakMap<object, Origin>();

/** Records the origin of a value, unless it is of a kind that needs none. */
export function withOrigin(value: unknown, origin: () => Origin): unknown {
  if (typeof value === "object" && value && !isBig(value) && !(value instanceof Date)) {
    origins.set(value, origin());
  }
  return value;
}

/** The origin of an object that a codec or a synthetic field gave. */
export function originOf(value: object): Origin | undefined {
  return origins.get(value);
}
