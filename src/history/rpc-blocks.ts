import { throwIfAborted } from "../http/abort.js";
import { OutsideChainError, timeOf, type Blocks } from "./blocks.js";
import { guess } from "./guess.js";
import { connect, type Eip1193Provider, type Header, type RpcOptions } from "./rpc.js";

/** The most headers that are remembered. */
const MEMORY = 4096;
/** A reorg may replace a block younger than this, so it is remembered only briefly. In milliseconds. */
const FINALITY = 1_800_000;
const BRIEFLY = 10_000;

/**
 * Finds blocks by time on a chain's node, given as a URL or an EIP-1193 provider such as a viem
 * client. Keep it: it remembers the blocks that it has seen.
 */
export function rpcBlocks(node: string | URL | Eip1193Provider, options: RpcOptions = {}): Blocks {
  const read = connect(node, options);
  let known: (Header & { readonly expires: number })[] = [];

  async function learn(block: number | "latest", signal: AbortSignal): Promise<Header> {
    throwIfAborted(signal);
    const header = await read(block, signal);
    const now = Date.now();
    const expires = now - header.timestamp * 1000 < FINALITY ? now + BRIEFLY : Infinity;
    const index = lastIndex(known, ({ number }) => number < header.number) + 1;
    known.splice(index, known[index]?.number === header.number ? 1 : 0, { ...header, expires });
    return header;
  }

  function forget(): void {
    const now = Date.now();
    const isFull = known.length > MEMORY;
    known = known.filter(({ expires }, index) => expires > now && !(isFull && index % 2));
  }

  return {
    async at(date, { signal = new AbortController().signal } = {}) {
      const seconds = Math.floor(timeOf(date, "The date") / 1000);
      const outside = ({ number, timestamp }: Header): Error =>
        new OutsideChainError(date, { block: number, date: new Date(timestamp * 1000) });
      forget();

      // Each round starts from all that is known, to which other searches may have added.
      for (const tried: Header[] = []; ;) {
        const below = lastIndex(known, ({ timestamp }) => timestamp <= seconds);
        const [low, high] = [known[below], known[below + 1]];
        if (!high) {
          const head = await learn("latest", signal);
          if (head.timestamp < seconds) throw outside(head);
          if (head.timestamp === seconds) return head.number;
        } else if (!low) {
          // Block 1 comes first, since Ethereum's block 0 has the timestamp 0 and not its own time.
          if (!high.number) throw outside(high);
          await learn(high.number > 1 ? 1 : 0, signal);
        } else if (high.number === low.number + 1) {
          if (!low.timestamp) throw outside(high);
          return low.number;
        } else {
          tried.push(await learn(guess(known, below, seconds, tried), signal));
        }
      }
    },
  };
}

/** The index of the last header that passes a test which only the first ones pass, or -1. */
function lastIndex(headers: readonly Header[], passes: (header: Header) => boolean): number {
  let [passing, failing] = [-1, headers.length];
  while (failing - passing > 1) {
    const middle = (passing + failing) >> 1;
    if (passes(headers[middle]!)) passing = middle;
    else failing = middle;
  }
  return passing;
}
