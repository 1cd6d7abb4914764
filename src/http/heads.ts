import { RequestError } from "../errors/errors.js";
import type { Head } from "../execution/arrival.js";

/** Throws `stale` if a head is older than `maxLag` milliseconds, or does not say how old it is. */
export function checkLag({ block }: Head, maxLag = Infinity): void {
  const lag = block.timestamp === null ? Infinity : Date.now() - block.timestamp * 1000;
  if (lag <= maxLag) return;
  const age =
    lag === Infinity
      ? "has no timestamp to check maxLag by"
      : `is ${Math.round(lag / 1000)} s old, ${lag - maxLag} ms more than maxLag allows`;
  throw new RequestError("stale", `The subgraph's head, block ${block.number}, ${age}`);
}

/** The head to hold later answers against. Another deployment counts its blocks afresh. */
export function newer(seen: Head | undefined, head: Head): Head {
  return seen?.deployment === head.deployment && seen.block.number > head.block.number
    ? seen
    : head;
}
