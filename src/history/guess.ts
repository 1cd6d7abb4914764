import type { Header } from "./rpc.js";

/** How many headers beyond each end of the range give a pace to go on at. */
const NEIGHBOURS = 4;
/** After this many guesses, every second one halves the range, which bounds the worst case. */
const GUESSES = 14;
/** How many times longer a step is made after one that fell far short. */
const OVERSHOOT = 6;

/** Where the block may be, and how far off that is likely to be beside other estimates. */
interface Estimate {
  readonly block: number;
  readonly doubt: number;
}

/**
 * The block to look at next, in the search for the last one at or before `seconds`. `known` is in
 * order, and the answer lies from `known[below]` up to, and not including, the header after it.
 * `tried` are the headers that this search has guessed so far.
 */
export function guess(
  known: readonly Header[],
  below: number,
  seconds: number,
  tried: readonly Header[],
): number {
  const [low, high] = [known[below]!.number, known[below + 1]!.number];
  // A timestamp is cut to the second, so on average its block came half a second later.
  const time = seconds + 0.5;
  const half = (high - low) / 2;
  let block =
    tried.length >= GUESSES && tried.length % 2 ? low + half : likeliest(known, below, time);

  // Guesses that keep falling short gain little. One that goes too far closes in from the other side.
  const last = tried.at(-1);
  const [end, replaced] = last?.number === low ? [low, known[below - 1]] : [high, known[below + 2]];
  if (last?.number === end && replaced && isCreeping(last, replaced, time)) {
    const step = Math.abs(block - end);
    block = end + (end === low ? 1 : -1) * Math.max(step, Math.min(OVERSHOOT * step, half));
  }
  return Math.min(Math.max(Math.round(block), low + 1), high - 1);
}

/** Whether a guess has left most of the way to go. Over the last seconds, chance alone does that. */
function isCreeping(last: Header, replaced: Header, time: number): boolean {
  const left = Math.abs(last.timestamp - time);
  return left > 100 && left > 0.7 * Math.abs(replaced.timestamp - time);
}

/**
 * The block time may have changed anywhere, so a straight line between the two ends of the range can
 * be far off. Each end gives an estimate with each header near it, and the least doubtful is taken.
 */
function likeliest(known: readonly Header[], below: number, time: number): number {
  const [low, high] = [known[below]!, known[below + 1]!];
  const before = known.slice(Math.max(below - NEIGHBOURS, 0), below);
  const after = known.slice(below + 2, below + 2 + NEIGHBOURS);
  const length = known.at(-1)!.number;
  return [
    ...estimates(time, low, high, before, length),
    ...estimates(time, high, low, after, length),
  ].reduce((best, it) => (it.doubt < best.doubt ? it : best)).block;
}

/** Goes from `end` towards `opposite`, at the pace between `end` and each of the other headers. */
function estimates(
  time: number,
  end: Header,
  opposite: Header,
  neighbours: readonly Header[],
  length: number,
): Estimate[] {
  const blocksTo = (other: Header): number => Math.abs(other.number - end.number);
  const secondsTo = (other: Header): number => Math.abs(other.timestamp - end.timestamp) || 0.25;
  const paceTo = (other: Header): number => blocksTo(other) / secondsTo(other);
  const [gap, width] = [Math.abs(time - end.timestamp), blocksTo(opposite)];

  return [opposite, ...neighbours].flatMap((other) => {
    const [span, distance] = [blocksTo(other), gap * paceTo(other)];
    if (other !== opposite && distance >= width) return [];
    // Over few blocks or seconds a pace is mostly chance, and over many it is likely to have changed.
    const chance = 1 / Math.sqrt(span) + 1 / secondsTo(other);
    const change = (2 * (span + (other === opposite ? span : distance))) / length;
    // A pace that nearer headers contradict has changed.
    const dissent = neighbours
      .filter((nearer) => blocksTo(nearer) < span)
      .reduce((sum, nearer) => sum + Math.abs(Math.log(paceTo(nearer) / paceTo(other))), 0);
    return {
      block: end.number + Math.sign(opposite.number - end.number) * distance,
      doubt: (chance + change + 6 * dissent) * Math.sqrt(distance),
    };
  });
}
