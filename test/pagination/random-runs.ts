// Random ways to run a query: on which server, by which call, and with what going wrong.
import { setTimeout as sleep } from "node:timers/promises";
import { legacyStrategy, parallelStrategy, shallowStrategy } from "typed-subgraph";

const STRATEGIES = [parallelStrategy, parallelStrategy, legacyStrategy, shallowStrategy];

const failure = (message) => ({ body: { errors: [{ message }] } });
const FAULTS = [
  { status: 503 },
  { status: 504 },
  { fault: "reset" },
  { body: '{"data": {"swaps": [{"id": "0x' },
  failure("Query timed out"),
  failure("bad indexers: {0xa1: Unavailable(no status: indexer not available), 0xb2: Timeout}"),
  failure("Failed to get entities from store: canceling statement due to conflict with recovery"),
];

/** Draws the ways of one run, each without regard to the others. */
export function randomRun({ int, chance, pick }, { roots, block }) {
  const [root, second] = roots;
  const isOneList = !second && root.name !== "pool";
  const server = pick(["capped", "capped", "capped", "standard", "strict"]);
  const pageSize = server === "capped" ? pick([20, 30, 50, 1000]) : pick([30, 50]);
  const isFlat = isOneList && root.selections.every((it) => !it.selections);
  // A pool's volume changes, and with it the order of its swaps.
  const canGrow = isFlat && root.name === "swaps" && root.args.orderBy !== "pool__volume";
  const call = pick(["execute", "execute", "pages", "pages", ...(isOneList ? ["rows"] : [])]);
  return {
    server,
    pageSize,
    page: Math.min(pageSize, 50),
    call,
    counts: isOneList && chance(0.4),
    strategies: [pick(STRATEGIES), pick(STRATEGIES), pick(STRATEGIES)],
    /** The pages to read before each resume. */
    breaks: call === "pages" ? [int(1, 3), int(1, 4)].slice(int(0, 1)) : [],
    delays: chance(0.4) ? Array.from({ length: 7 }, () => pick([0, 0, 10, 40])) : [0],
    faults: new Map(
      Array.from({ length: chance(0.4) ? int(1, 3) : 0 }, () => [int(0, 8), pick(FAULTS)]),
    ),
    /** The request from which the query's block counts as pruned. */
    prunesAt: chance(block ? 0.8 : 0.25) && (!block || canGrow) ? int(2, block ? 4 : 6) : Infinity,
    splits: root.selections.length > 1 && !root.selections[0].selections && chance(0.25),
  };
}

/**
 * The proxy's hook for a run, which adds to `seen` what it did. The still chain has no block after
 * its head, so that block is refused only until the client asks for a newer one, and then gets it again.
 */
export function hookOf(run, block, seen) {
  let [hasAnswered, hasAdvanced, latest] = [false, false, -1];
  const pinned = new RegExp(`block: ?\\{ ?number: ?${block ?? 64}\\b`);
  const pruned = failure(`bad indexers: {0xab: Unavailable(missing block: 1, latest: 900)}`);
  return async ({ body }, { index, forward }) => {
    hasAdvanced ||= !block && seen.has("pruned") && !pinned.test(body.query);
    if (run.faults.has(index)) return (seen.add("passing fault"), run.faults.get(index));
    if (index >= run.prunesAt && hasAnswered && !hasAdvanced && pinned.test(body.query)) {
      return (seen.add("pruned"), pruned);
    }
    const reply = await forward();
    hasAnswered ||= !reply.body.errors;
    await sleep(run.delays[index % run.delays.length]);
    if (index < latest) seen.add("reordered answers");
    latest = Math.max(latest, index);
    return reply;
  };
}
