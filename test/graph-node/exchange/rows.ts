// Writes the nth row of each entity. ../model.ts works the same rows out again, as an oracle.
import { BigDecimal, BigInt, Bytes, Entity, Value, store } from "@graphprotocol/graph-ts";
import { TEXTS, bytes, decimal, digits, pick, pickUnevenly } from "./values";

/** So many tokens and traders exist from the first block, and only they are referred to. */
export const FOUNDERS = 32;

const EPOCH = 1700000000;
const SYMBOLS: string[] = ["WETH", "USDC", "DAI", "WBTC", "UNI", "GRT", "\u039e", "\ud83e\udd84"];
const NAMES: string[] = [
  "Wrapped Ether",
  "Dollar Coin",
  "Caf\u00e9 Cr\u00e8me",
  "\u65e5\u672c\u5186",
  "\uff5e Wave",
  "\ud83e\udd84 Unicorn",
  "Graph",
];
const KINDS: string[] = ["stable", "wrapped", "governance", "stable stable"];
const DECIMALS: i32[] = [18, 6, 18, 8, 0];
const FEES: i32[] = [100, 500, 3000, 10000];
const TAGS: string[] = ["stable", "new", "a,b", "\ud83e\udd84"];

function tokenId(n: i32): Bytes {
  return bytes(n, 100, 20);
}

function poolId(n: i32): string {
  return bytes(n, 200, 20).toHexString();
}

function traderId(n: i32): Bytes {
  return bytes(n, 300, 20);
}

/** One of three traders who are never saved. */
function ghostId(n: i32): Bytes {
  return bytes(n % 3, 350, 20);
}

function tokenIds(from: i32, count: i32): Bytes[] {
  const ids: Bytes[] = [];
  for (let i = 0; i < count; i++) ids.push(tokenId((from + i) % FOUNDERS));
  return ids;
}

/** Rows 200 to 1,299 share one timestamp, and the others come in twenties. */
function timestampOf(n: i32): i64 {
  return EPOCH + 12 * (n >= 200 && n < 1300 ? 10 : n / 20);
}

function saveByBytes(type: string, id: Bytes, row: Entity): void {
  row.setBytes("id", id);
  store.set(type, id.toHexString(), row);
}

function saveByString(type: string, id: string, row: Entity): void {
  row.setString("id", id);
  store.set(type, id, row);
}

export function writeToken(n: i32): void {
  const row = new Entity();
  row.setString("symbol", SYMBOLS[n % SYMBOLS.length] + (n < 16 ? "" : (n % 25).toString()));
  row.setString("name", NAMES[n % NAMES.length] + " " + n.toString());
  row.setI32("decimals", DECIMALS[n % DECIMALS.length]);
  row.setString("description", "A " + KINDS[n % KINDS.length] + " token");
  if (n % 3 != 0) row.setBigInt("totalSupply", BigInt.fromString(digits(n, 110, 77)));
  saveByBytes("Token", tokenId(n), row);
}

export function writeTrader(n: i32): void {
  const row = new Entity();
  if (n % 3 != 0) row.setString("label", TEXTS[n % TEXTS.length]);
  if (n % 4 != 1) row.setI32("rank", n % 7);
  if (n % 5 != 2) row.setBoolean("verified", n % 2 == 0);
  saveByBytes("Trader", traderId(n), row);
}

export function writePool(n: i32, growth: i32): void {
  const row = new Entity();
  const whole = pick(n, 210, 1000000) + growth;
  row.setI32("fee", FEES[n % FEES.length]);
  row.setBigDecimal("volume", BigDecimal.fromString(whole.toString() + "." + digits(n, 220, 18)));
  row.setBytes("token0", tokenId(n % 5));
  row.setBytes("token1", tokenId(5 + (n % (FOUNDERS - 5))));
  row.set("rewardTokens", Value.fromBytesArray(tokenIds(n, n % 6)));
  row.set("tags", Value.fromStringArray(TAGS.slice(0, n % 5)));
  saveByString("Pool", poolId(n), row);
}

export function writeAudit(pool: i32, tokens: i32): void {
  const row = new Entity();
  const covered: Bytes[] = [];
  for (let i = 0; i < (pool == 0 ? tokens : pool % 4); i++) covered.push(tokenId(i));
  row.setString("pool", poolId(pool));
  row.setI32("score", pool % 10);
  row.set("tokens", Value.fromBytesArray(covered));
  saveByString("Audit", "audit-" + pool.toString(), row);
}

export function writeSwap(n: i32, block: i32, pool: i32): void {
  const row = new Entity();
  const buy = pick(n, 410, 2) == 0;
  row.setI32("index", n);
  row.setBigInt("timestamp", BigInt.fromI64(timestampOf(n)));
  row.set("executedAt", Value.fromTimestamp(timestampOf(n) * 1000000 + (n % 7) * 111));
  row.setBigInt("blockNumber", BigInt.fromI32(block));
  row.setBigInt("amount", BigInt.fromString(digits(n, 420, 17 + (n % 8))));
  row.setBigDecimal("amount0", decimal(n, 500, 1 + (n % 6), buy));
  row.setBigDecimal("amount1", decimal(n, 600, n % 50 == 7 ? -24 : n % 9, !buy));
  row.setString("side", buy ? "Buy" : "Sell");
  row.setBoolean("exactInput", pick(n, 411, 3) != 0);
  row.setI32("tick", pick(n, 412, 201) - 100);
  row.set("nonce", Value.fromI64(i64(pick(n, 413, 2001) - 1000) * 9007199254740993));
  row.setBytes("sender", traderId(pick(n, 414, FOUNDERS)));
  if (pick(n, 415, 4) != 0) row.setString("memo", TEXTS[pick(n, 416, TEXTS.length)]);
  if (pick(n, 417, 2) != 0) row.setBigInt("refund", BigInt.fromI32(pick(n, 418, 40) - 5));
  row.setString("pool", poolId(pool));
  if (pick(n, 419, 3) != 0) row.setBytes("referrer", traderId(pickUnevenly(n, 450, FOUNDERS)));
  else if (n % 4 == 0) row.setBytes("referrer", ghostId(n));
  saveByBytes("Swap", bytes(n, 400, 32), row);
}

function event(n: i32, salt: i32, pool: i32): Entity {
  const row = new Entity();
  row.setBigInt("timestamp", BigInt.fromI32(EPOCH + 3600 * (n / 10)));
  row.setString("pool", poolId(pool));
  if (n % 4 != 0) row.setBytes("trader", traderId(pick(n, salt, FOUNDERS)));
  row.setBigInt("amount", BigInt.fromString(digits(n, salt + 1, 20)));
  return row;
}

export function writeMint(n: i32, pool: i32): void {
  const row = event(n, 710, pool);
  row.setBytes("recipient", traderId(n % FOUNDERS));
  saveByBytes("Mint", bytes(n, 700, 32), row);
}

export function writeBurn(n: i32, pool: i32): void {
  const row = event(n, 810, pool);
  if (n % 3 != 0) row.setString("reason", TEXTS[n % TEXTS.length]);
  saveByBytes("Burn", bytes(n, 800, 32), row);
}

export function writePosition(n: i32, mints: i32): void {
  const row = new Entity();
  const id = (n % 2 == 0 ? i64(n) : -i64(n)) * (n % 10 >= 8 ? 9007199254741 * 100 : 1);
  row.set("id", Value.fromI64(id));
  row.setBigInt("liquidity", BigInt.fromI32(1000 * pick(n, 900, 12)));
  row.setBytes("mint", bytes(n % 5 < 2 ? 0 : pickUnevenly(n, 910, mints), 700, 32));
  store.set("Position", id.toString(), row);
}

export function writeTransfer(n: i32): void {
  const row = new Entity();
  const prefix = n % 10 < 7 ? poolId(0) + "-" : n % 10 < 9 ? "" : "transfer-\ud83e\udd84-";
  row.setI32("index", n);
  row.setBigInt("timestamp", BigInt.fromI64(timestampOf(n)));
  row.setBigInt("amount", BigInt.fromString(digits(n, 1000, 20)));
  row.setBytes("sender", traderId(n % FOUNDERS));
  saveByString("Transfer", prefix + n.toString(), row);
}

export function writePromise(n: i32): void {
  const row = new Entity();
  row.setString("then", "then " + (n % 5).toString());
  row.setString("constructor", "constructor " + (n % 3).toString());
  if (n % 4 != 3) row.setString("toString", "toString " + n.toString());
  row.setString("name", "name " + n.toString());
  row.setBoolean("default", n % 2 == 0);
  row.setI32("toJSON", n);
  if (n % 3 != 2) row.setString("href", "/promises/" + n.toString());
  row.setBigInt("valueOf", BigInt.fromI32(n * n));
  if (n % 2 == 1) row.setString("catch", "promise-" + (n - 1).toString());
  saveByString("Promise", "promise-" + n.toString(), row);
}

export function writeOffer(n: i32): void {
  const row = new Entity();
  row.setI32("index", n);
  row.setBigInt("amount_in", BigInt.fromI32(pick(n, 1210, 9)));
  if (n % 4 != 0) row.setI32("price_not", pick(n, 1211, 5));
  row.setBoolean("locked_in", n % 3 == 0);
  row.setBytes("maker", n % 4 == 1 ? ghostId(n) : traderId(pick(n, 1212, FOUNDERS)));
  saveByBytes("Offer", bytes(n, 1200, 32), row);
}

/** A vault's id follows from `n`, and all its values from `seed`. */
export function writeVault(n: i32, seed: i32, block: i32): void {
  const row = new Entity();
  row.setString("status", pick(seed, 1310, 3) == 0 ? "Closed" : "Open");
  row.setBigInt("debt", BigInt.fromString(digits(seed, 1320, seed % 9 == 0 ? 45 : 20)));
  row.setBigDecimal("collateralRatio", decimal(seed, 1400, 1, false));
  row.setI32("order", pick(seed, 1311, 1000));
  if (pick(seed, 1312, 4) != 0) row.setString("note", TEXTS[pick(seed, 1313, TEXTS.length)]);
  row.set("tags", Value.fromStringArray(TAGS.slice(0, pick(seed, 1314, 5))));
  row.set("updatedAt", Value.fromTimestamp(i64(EPOCH + block) * 1000000 + pick(seed, 1315, 999)));
  row.setBytes("owner", traderId(pick(seed, 1316, FOUNDERS)));
  row.setBytes("keeper", pick(seed, 1317, 5) == 0 ? ghostId(n) : traderId(n % FOUNDERS));
  saveByBytes("Vault", bytes(n, 1300, 20), row);
}

export function removeVault(n: i32): void {
  store.remove("Vault", bytes(n, 1300, 20).toHexString());
}

export function writeTicker(n: i32, block: i32, hash: Bytes, swapCount: i32): void {
  const row = new Entity();
  row.setI32("blockNumber", block);
  row.setBytes("blockHash", hash);
  row.setI32("swapCount", swapCount);
  saveByString("Ticker", "ticker-" + n.toString(), row);
}

/** graph-node sets the id and the timestamp of a timeseries' row itself. */
export function writeSample(block: i32, pool: i32): void {
  const row = new Entity();
  row.setString("pool", poolId(pool));
  row.setBigDecimal("amount", BigDecimal.fromString(pick(block, 1100 + pool, 4).toString() + ".5"));
  store.set("Sample", "auto", row);
}
