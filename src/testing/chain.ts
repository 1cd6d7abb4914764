import { constraintOf, type Block } from "../blocks/block.js";
import type { PagesOptions } from "../client/options.js";

/** A made-up chain. Its head moves with each read, so that `watch` asks again at each poll. */
export class MockChain {
  #head: number;

  constructor(first: number) {
    this.#head = first - 1;
  }

  /** The block that the next read of the head gives. */
  get next(): Block & { readonly parentHash: Block["hash"] } {
    return { ...blockAt(this.#head + 1), parentHash: blockAt(this.#head).hash };
  }

  /** The block that a call with these options reads. */
  read({ block, atLeast = 0, resume }: PagesOptions<unknown>): Block {
    const wanted = resume?.blocks[0]?.[1] ?? constraintOf(block) ?? { number_gte: 0 };
    // As on a server, a block that was asked for by number has nothing but that.
    if ("number" in wanted) return { hash: null, timestamp: null, ...wanted };
    if ("hash" in wanted) return { ...blockAt(this.#head + 1), hash: wanted.hash as Block["hash"] };
    this.#head = Math.max(this.#head + 1, wanted.number_gte, Number(atLeast));
    return blockAt(this.#head);
  }
}

function blockAt(number: number): Block {
  const hash = `0x${Math.max(number, 0).toString(16).padStart(64, "0")}` as const;
  return { number, hash, timestamp: 1_700_000_000 + number * 12 };
}
