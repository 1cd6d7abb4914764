// Decides which rows each block writes. The sizes come from the data source's context.
import { Bytes, dataSource, ethereum } from "@graphprotocol/graph-ts";
import * as rows from "./rows";
import { pick, pickUnevenly } from "./values";

const TICKERS = 5;
const GROWING_POOLS = 3;

function size(name: string): i32 {
  return dataSource.context().getI32(name);
}

/** How many rows exist at `block`, when `total` are spread over the size's blocks. */
function due(total: i32, block: i32): i32 {
  const blocks = size("blocks");
  return i32((i64(total) * block + blocks - 1) / blocks);
}

/** The same, but the first `early` rows all come in the first block. */
function dueAfter(early: i32, total: i32, block: i32): i32 {
  return block == 0 ? 0 : early + due(total - early, block);
}

function pickPool(n: i32, salt: i32, active: i32, crowding: i32): i32 {
  return pick(n, salt, 100) < crowding ? 0 : pickUnevenly(n, salt + 1, active);
}

/** Vaults stop growing at the size's last block. Each block writes ten and removes two, by its hash. */
function churnVaults(block: i32, hash: Bytes): void {
  const vaults = min(due(size("vaults"), block), size("vaults"));
  for (let n = due(size("vaults"), block - 1); n < vaults; n++) rows.writeVault(n, n, block);
  if (vaults == 0) return;
  const seed = (i32(hash[0]) << 16) | (i32(hash[1]) << 8) | i32(hash[2]);
  for (let i = 0; i < 10; i++) rows.writeVault(pick(seed, 1500 + i, vaults), seed + i, block);
  for (let i = 0; i < 2; i++) rows.removeVault(pick(seed, 1510 + i, vaults));
}

export function handleBlock(header: ethereum.Block): void {
  const block = header.number.toI32();
  assert(block != size("failAt"), "This deployment fails here on purpose");

  const others = size("others");
  const crowding = size("crowding");
  const pools = size("pools");
  // The last tenth of the pools open later, and nothing ever happens in them.
  const active = pools - pools / 10;

  const tokens = dueAfter(rows.FOUNDERS, others, block);
  for (let n = dueAfter(rows.FOUNDERS, others, block - 1); n < tokens; n++) {
    rows.writeToken(n);
    rows.writeTrader(n);
  }

  const opened = dueAfter(active, pools, block);
  for (let n = dueAfter(active, pools, block - 1); n < opened; n++) {
    rows.writePool(n, 0);
    if (n % 3 == 1) rows.writeAudit(n, tokens);
  }
  for (let n = 0; n < GROWING_POOLS; n++) rows.writePool(n, 1000 * block);
  // Written last, so that its stored list of references holds every token.
  if (block == size("blocks")) rows.writeAudit(0, tokens);

  const swaps = due(size("swaps"), block);
  for (let n = due(size("swaps"), block - 1); n < swaps; n++) {
    rows.writeSwap(n, block, pickPool(n, 460, active, crowding));
  }

  const transfers = due(size("transfers"), block);
  for (let n = due(size("transfers"), block - 1); n < transfers; n++) rows.writeTransfer(n);

  const events = due(others, block);
  for (let n = due(others, block - 1); n < events; n++) {
    rows.writeMint(n, n == 0 ? 0 : pickPool(n, 760, active, crowding));
    rows.writeBurn(n, pickPool(n, 860, active, crowding));
    rows.writePosition(n, n + 1);
    rows.writePromise(n);
    rows.writeOffer(n);
  }

  churnVaults(block, header.hash);

  for (let n = 0; n < TICKERS; n++) rows.writeTicker(n, block, header.hash, swaps);
  for (let pool = 0; pool < active / 4 && pool < 10; pool++) rows.writeSample(block, pool);
  // The last hour stays open, and its sums must have several terms for a filter to spoil them.
  if (block == size("blocks"))
    for (let n = 0; n < 2 * active; n++) rows.writeSample(block, n % active);
}
