import type { Header } from "./rpc.js";

/** A pace is measured over at least this many blocks and seconds, since timestamps are coarse. */
const BASELINE = 4;

/**
 * The block to look at next, in the search for the last one at or before `seconds`. `known` is in
 * order, and the answer lies from `known[below]` up to, and not including, the header after it.
 */
export function guess(known: readonly Header[], below: number, seconds: number): number {
  const [low, high] = [known[below]!, known[below + 1]!];
  // A timestamp is cut to the second, so on average its block came half a second later.
  const target = seconds + 0.5;
  const estimate = (from: Header, to: Header): number =>
    from.number +
    ((target - from.timestamp) * (to.number - from.number)) / (to.timestamp - from.timestamp);

  // The block time may have changed between the two. So go on from one of them at the pace beside
  // it, and trust most the estimate that rests on the nearest headers.
  let [best, leastReach] = [estimate(low, high), high.number - low.number];
  for (const [index, step] of [
    [below, -1],
    [below + 1, 1],
  ] as const) {
    const end = known[index]!;
    for (let at = index + step, other; (other = known[at]); at += step) {
      const span = Math.abs(other.number - end.number);
      if (span < BASELINE || Math.abs(other.timestamp - end.timestamp) < BASELINE) continue;
      const block = estimate(end, other);
      const distance = Math.abs(block - end.number);
      // Over a short span the pace is mostly chance, and a long way multiplies that.
      if (span * span < distance) continue;
      if (block > low.number && block < high.number && distance + span < leastReach) {
        [best, leastReach] = [block, distance + span];
      }
      break;
    }
  }
  return Math.min(Math.max(Math.round(best), low.number + 1), high.number - 1);
}
