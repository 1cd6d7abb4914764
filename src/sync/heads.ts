import type { Client } from "../client/client-type.js";
import { RequestError } from "../errors/errors.js";
import { skipStrategy } from "../pagination/skip.js";
import { fieldNode } from "../query/tree.js";
import { COMPACT_FORMAT } from "../schema/compact.js";
import { createModel, type SchemaModel } from "../schema/model.js";
import { serverWords } from "./server-words.js";
import { readUndecoded } from "./undecoded.js";

/** What an older graph-node cannot tell of a block. */
const LATER_LEAVES = /\b(parentHash|timestamp)\b/g;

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

/** Asks an endpoint about its chain. */
export class Heads {
  /** What the server lacks of {@link LATER_LEAVES}. */
  readonly #lacking = new Set<string>();
  readonly #client: Client;
  readonly #signal: AbortSignal | undefined;

  constructor(client: Client, signal: AbortSignal | undefined) {
    this.#client = client;
    this.#signal = signal;
  }

  /** What to select of a block. */
  get leaves(): string[] {
    return ["number", "hash", "parentHash"].filter((leaf) => !this.#lacking.has(leaf));
  }

  /** The head, under the client's rules for one: `maxLag`, `atLeast` and failover. */
  async newest(): Promise<Head> {
    try {
      return await this.#ask();
    } catch (error) {
      const named = serverWords(error).match(LATER_LEAVES) ?? [];
      const isNews = named.some((leaf) => !this.#lacking.has(leaf));
      if (!isNews || (error as RequestError).code !== "bad-query") throw error;
      for (const leaf of named) this.#lacking.add(leaf);
      return this.newest();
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
    // Some chains skip numbers, so the earlier block may come sooner than the gap says.
    for (let step = 1; step < gap && parentHash && parentHash !== earlier.hash; step++) {
      parentHash = await this.#parentOf(parentHash);
    }
    return parentHash ? parentHash === earlier.hash : undefined;
  }

  async #parentOf(hash: string): Promise<Header["parentHash"]> {
    try {
      return (await this.#ask(hash)).block.parentHash;
    } catch (error) {
      if (isUnknownHash(error) || (error as RequestError).code === "pruned") return null;
      throw error;
    }
  }

  async #ask(hash?: string): Promise<Head> {
    const leaves = this.leaves.map((leaf) => fieldNode(leaf));
    const { data } = await readUndecoded({
      client: this.#client,
      schema: headSchema(this.#lacking),
      fields: [fieldNode("_meta", [fieldNode("deployment"), fieldNode("block", leaves)])],
      strategy: skipStrategy,
      block: hash ? { hash } : undefined,
      signal: this.#signal,
    });
    const head = data._meta as Head | undefined;
    if (Number.isInteger(head?.block?.number) && head!.deployment) return head!;
    throw new RequestError("bad-response", "The endpoint names no block, as a subgraph would");
  }
}

/** The part of every subgraph's schema that names its head. A pass starts with no more. */
function headSchema(lacking: ReadonlySet<string>): SchemaModel {
  const leaves = ["number:Int!", "hash:Bytes", "parentHash:Bytes", "timestamp:Int"];
  const known = leaves.filter((leaf) => !lacking.has(leaf.split(":")[0]!));
  const types = {
    Query: "type _meta:_Meta_@0",
    _Meta_: "type block:_Block_! deployment:String!",
    _Block_: `type ${known.join(" ")}`,
    Block_height: "input hash:Bytes number:Int number_gte:Int",
  };
  const templates = ["block:Block_height"];
  return createModel({ format: COMPACT_FORMAT, query: "Query", types, templates });
}

/** Whether an error says that the server, or every indexer of a gateway, lacks a block's hash. */
export function isUnknownHash(error: unknown): boolean {
  if (!(error instanceof RequestError)) return false;
  return (
    error.code === "unknown-block" || serverWords(error).includes("Unavailable(missing block)")
  );
}
