import type { Refusal, ServerLimits } from "../pagination/strategy.js";

/** How long a cap is believed, in milliseconds. It may have been one indexer's, or have been raised. */
const LIFETIME = 60_000;
/** A refusal for bytes names no cap, so the next request is this much shorter. */
const SHORTER = 0.9;
/** A cap on bytes below this is more likely a stray error, so the next query tries again. */
const FEWEST_BYTES = 16_000;

const expiries = /* @__PURE__ */ new WeakMap<ServerLimits, Map<keyof ServerLimits, number>>();

/**
 * Records the cap that the refusal of a request of so many bytes shows, and has `retry` work around
 * it. A cap that `retry` has no use for is not kept, so that no single error cripples a client.
 */
export function learnCap(
  limits: ServerLimits,
  { kind, limit }: Refusal,
  bytes: () => number,
  retry: () => boolean,
): boolean {
  const cap = kind === "bytes" ? Math.floor(SHORTER * bytes()) : limit;
  // A `skip` can be forbidden outright. Any other cap of zero is a count that overflowed.
  if (kind === "timeout" || cap === undefined || (!cap && kind !== "skip")) return retry();
  if (cap < (limits[kind] ?? Infinity)) {
    limits[kind] = cap;
    const expiry = kind === "bytes" && cap < FEWEST_BYTES ? 0 : Date.now() + LIFETIME;
    expiries.set(limits, (expiries.get(limits) ?? new Map()).set(kind, expiry));
  }
  let isUseful = false;
  try {
    return (isUseful = retry());
  } finally {
    if (!isUseful) delete limits[kind];
  }
}

/** Drops the caps that were learnt long ago, so that they are tried again. */
export function forgetOldCaps(limits: ServerLimits): void {
  const times = expiries.get(limits);
  for (const [kind, time] of times ?? []) {
    if (Date.now() > time && times!.delete(kind)) delete limits[kind];
  }
}
