import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { installed } from "./binaries.js";
import { freePort } from "./ports.js";
import { postJson } from "./post.js";
import type { Supervisor } from "./supervisor.js";

/** A block of the chain. */
export interface Block {
  readonly number: number;
  readonly hash: string;
  readonly timestamp: number;
}

/** Moves a chain. A move resolves to the new head, once the chain's subgraphs have indexed it. */
export interface Chain {
  /** The chain's block of that number, or its head. */
  block(number?: number): Promise<Block>;
  /** Adds blocks. */
  mine(blocks?: number): Promise<Block>;
  /** Replaces the last `depth` blocks with `depth + 1` others: graph-node follows a longer fork. */
  reorg(depth?: number): Promise<Block>;
}

const genesis = 1_700_000_000;
const blockTime = 1800; // Half an hour, so that hourly aggregations roll up.

async function call<T>(url: string, method: string, ...params: unknown[]): Promise<T> {
  const request = { jsonrpc: "2.0", id: 1, method, params };
  const { result, error } = await postJson<{ result: T; error?: Error }>(url, request);
  if (error) throw new Error(`${method} failed: ${error.message}`);
  return result;
}

/** The block that a subgraph has indexed up to. */
export async function indexedBlock(url: string): Promise<Block | undefined> {
  const query = "{ _meta { block { number hash timestamp } } }";
  const { data } = await postJson<{ data?: { _meta?: { block: Block } } }>(url, { query });
  return data?._meta?.block;
}

/** Starts a chain of the given length, and resolves to its URL. */
export async function startChain(supervisor: Supervisor, blocks: number): Promise<string> {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const listen = ["--host", "127.0.0.1", "--port", String(port)];
  const args = [...listen, "--timestamp", String(genesis), "--accounts", "1", "--silent"];
  supervisor.start("anvil", installed("anvil", "bin/anvil"), args);
  await supervisor.until("the chain", async () => Boolean(await call(url, "eth_blockNumber")));
  await call(url, "anvil_setBlockTimestampInterval", blockTime);
  await call(url, "anvil_mine", blocks);
  return url;
}

/** The controls of a running chain, which any process can make from the URLs. */
export function controlChain(url: string, subgraphs: readonly string[]): Chain {
  async function block(number?: number): Promise<Block> {
    const tag = number === undefined ? "latest" : `0x${number.toString(16)}`;
    type Header = Record<keyof Block, string> | null;
    const header = await call<Header>(url, "eth_getBlockByNumber", tag, false);
    if (!header) throw new Error(`The chain has no block ${number}.`);
    const { hash } = header;
    return { number: Number(header.number), hash, timestamp: Number(header.timestamp) };
  }

  async function mine(blocks = 1): Promise<Block> {
    await call(url, "anvil_mine", blocks);
    const head = await block();
    const deadline = Date.now() + 60_000;
    for (const subgraph of subgraphs) {
      while ((await indexedBlock(subgraph))?.hash !== head.hash) {
        if (Date.now() > deadline) throw new Error(`${subgraph} never reached ${head.number}.`);
        await sleep(25);
      }
    }
    return head;
  }

  async function reorg(depth = 1): Promise<Block> {
    await call(url, "anvil_rollback", depth);
    // Mined by the same miner, the new blocks would be the old ones again.
    await call(url, "anvil_setCoinbase", `0x${randomBytes(20).toString("hex")}`);
    return mine(depth + 1);
  }

  return { block, mine, reorg };
}
