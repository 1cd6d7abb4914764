import { RequestError } from "../errors/errors.js";
import { serverWords } from "./server-words.js";

/** Whether an error says that the server has dropped the rows of so early a block. */
export function isPruned(error: unknown): boolean {
  return error instanceof RequestError && error.code === "pruned";
}

/** Whether an error is a gateway's, for a block before the subgraph's first. */
export function isBeforeStart(error: unknown): boolean {
  return serverWords(error).includes("before minimum `startBlock`");
}

/**
 * The oldest block from `least` to `head` that the server can read. It is as good as final, since a
 * server cannot undo more than it has kept.
 *
 * @param probe Reads anything at a block.
 */
export async function oldestBlock(
  least: number,
  head: number,
  probe: (block: number) => Promise<unknown>,
): Promise<number> {
  let [low, high, guess] = [least, head, least];
  while (low < high) {
    try {
      await probe(guess);
      high = guess;
      guess = (low + high) >>> 1;
    } catch (error) {
      if (!isPruned(error)) throw error;
      // graph-node names its oldest block. A gateway does not, and is searched by halves.
      const named = Number(/starting at block number (\d+)/.exec(serverWords(error))?.[1]);
      low = Math.min(named > guess ? named : guess + 1, high);
      guess = named > guess ? low : (low + high) >>> 1;
    }
  }
  return high;
}
