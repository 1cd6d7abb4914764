import type { Client } from "../client/client-type.js";
import { RequestError } from "../errors/errors.js";
import { escape } from "../query/print.js";

/** A block. With no hash, it stands for that of any fork. */
export interface BlockId {
  readonly number: number;
  readonly hash: string | null;
}

/** A block, and the one before it where the server knows that. */
export interface Header extends BlockId {
  readonly parentHash?: string | null;
}

/** The newest block that a deployment has indexed. */
export interface Head {
  readonly block: Header;
  readonly deployment: string;
}

/** Asks an endpoint about its chain. It sends plain text, as a pass starts with no schema. */
export class Heads {
  /** What the server can tell of a block. */
  leaves = ["number", "hash", "parentHash"];
  readonly #client: Client;
  readonly #signal: AbortSignal | undefined;

  constructor(client: Client, signal: AbortSignal | undefined) {
    this.#client = client;
    this.#signal = signal;
  }

  async newest(): Promise<Head> {
    try {
      return await this.#ask("");
    } catch (error) {
      const { code, message } = error as RequestError;
      if (code !== "bad-query" || !message.includes("parentHash") || this.leaves.length < 3) {
        throw error;
      }
      this.leaves = ["number", "hash"];
      return this.#ask("");
    }
  }

  /**
   * Whether a block is the earlier one or is built on it, or `undefined` if that is not known
   * after `requests`. The server names only a block's parent, so each block between costs one.
   */
  async descends(block: Header, earlier: BlockId, requests: number): Promise<boolean | undefined> {
    const gap = block.number - earlier.number;
    if (!earlier.hash || !block.hash || gap < 0 || gap - 1 > requests) return undefined;
    if (gap === 0) return block.hash === earlier.hash;
    let { parentHash } = block;
    for (let step = 1; step < gap && parentHash; step++) {
      parentHash = await this.#parentOf(parentHash);
    }
    return parentHash ? parentHash === earlier.hash : undefined;
  }

  async #parentOf(hash: string): Promise<Header["parentHash"]> {
    try {
      return (await this.#ask(`(block: { hash: "${escape(hash)}" })`)).block.parentHash;
    } catch (error) {
      if (isUnknownHash(error) || (error as RequestError).code === "pruned") return null;
      throw error;
    }
  }

  async #ask(args: string): Promise<Head> {
    const text = `{ _meta${args} { deployment block { ${this.leaves.join(" ")} } } }`;
    const { _meta } = await this.#client.execute(text, { signal: this.#signal });
    const head = _meta as Head | undefined;
    if (Number.isInteger(head?.block?.number) && head!.deployment) return head!;
    throw new RequestError("bad-response", "The endpoint names no block, as a subgraph would");
  }
}

/** Whether an error says that the server, or every indexer of a gateway, lacks a block's hash. */
export function isUnknownHash(error: unknown): boolean {
  if (!(error instanceof RequestError)) return false;
  return error.code === "unknown-block" || error.message.includes("Unavailable(missing block)");
}
