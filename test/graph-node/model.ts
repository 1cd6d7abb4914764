// The exchange's rows, worked out with no server. Values are as they come off the wire, references
// are ids, or null where they dangle, and rows are in the order of their creation.
import { sizes, type Size } from "./sizes.js";

const FOUNDERS = 32;
const SYMBOLS = ["WETH", "USDC", "DAI", "WBTC", "UNI", "GRT", "Ξ", "🦄"];
const NAMES = [
  "Wrapped Ether",
  "Dollar Coin",
  "Café Crème",
  "日本円",
  "～ Wave",
  "🦄 Unicorn",
  "Graph",
];

/** The texts that `memo`, `label` and `reason` take. */
export const texts = [
  ...[
    "",
    "gm",
    "GM",
    "Zebra",
    "apple",
    "café",
    "cafe\u0301",
    "日本語",
    "～ wave",
    "🦄 unicorn",
    "𝕏",
  ],
  ...['say "hi", twice', "it's 100%_done", "back\\slash\\n", "line\nbreak\r\n\ttab"],
  ...["bell\u0007\u001b\u007f\u2028", "=SUM(A1:A9)", "-1", " padded ", "null"],
];

function times<T>(length: number, make: (n: number) => T): T[] {
  return Array.from({ length }, (_, n) => make(n));
}

function cycle<T>(values: readonly T[], n: number): T {
  return values[n % values.length] as T;
}

function hash(n: number, salt: number): number {
  let h = (n + Math.imul(salt, 0x9e3779b9)) | 0;
  h = Math.imul(h ^ (h >>> 16), 0x85ebca6b);
  h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
  return (h ^ (h >>> 16)) >>> 0;
}

function pickUnevenly(n: number, salt: number, count: number): number {
  const width = 2 ** (hash(n, salt) % count.toString(2).length);
  return width - 1 + (hash(n, salt + 1) % Math.min(width, count - width + 1));
}

function hex(n: number, salt: number, bytes: number): string {
  const words = times(bytes / 4, (i) => hash(n, salt + i).toString(16));
  return `0x${words.map((word) => word.padStart(8, "0")).join("")}`;
}

function digits(n: number, salt: number, length: number): string {
  return times(length, (i) => 1 + (hash(n, salt + i) % 9)).join("");
}

function decimal(n: number, salt: number, whole: number): string {
  const all = digits(n, salt, 34);
  return whole > 0 ? `${all.slice(0, whole)}.${all.slice(whole)}` : `0.${"0".repeat(-whole)}${all}`;
}

const tokenId = (n: number) => hex(n, 100, 20);
const poolId = (n: number) => hex(n, 200, 20);
const traderId = (n: number) => hex(n, 300, 20);
const activePools = (size: Size) => Math.ceil((size.pools * 9) / 10);

function timestamp(n: number): number {
  return 1_700_000_000 + (n >= 200 && n < 1300 ? 120 : 12 * Math.floor(n / 20));
}

function token(n: number) {
  return {
    id: tokenId(n),
    symbol: `${cycle(SYMBOLS, n)}${n < 16 ? "" : n % 25}`,
    name: `${cycle(NAMES, n)} ${n}`,
    decimals: cycle([18, 6, 18, 8, 0], n),
    description: `A ${cycle(["stable", "wrapped", "governance", "stable stable"], n)} token`,
    totalSupply: n % 3 ? digits(n, 110, 77) : null,
  };
}

function trader(n: number) {
  return {
    id: traderId(n),
    label: n % 3 ? cycle(texts, n) : null,
    rank: n % 4 === 1 ? null : n % 7,
    verified: n % 5 === 2 ? null : n % 2 === 0,
  };
}

function pool(n: number, block: number) {
  return {
    id: poolId(n),
    fee: cycle([100, 500, 3000, 10000], n),
    volume: `${(hash(n, 210) % 1e6) + (n < 3 ? 1000 * block : 0)}.${digits(n, 220, 18)}`,
    token0: tokenId(n % 5),
    token1: tokenId(5 + (n % (FOUNDERS - 5))),
    rewardTokens: times(n % 6, (i) => tokenId((n + i) % FOUNDERS)),
    tags: ["stable", "new", "a,b", "🦄"].slice(0, n % 5),
  };
}

function swap(n: number, size: Size) {
  const buy = hash(n, 410) % 2 === 0;
  const crowded = hash(n, 460) % 100 < size.crowding;
  return {
    id: hex(n, 400, 32),
    index: n,
    timestamp: String(timestamp(n)),
    executedAt: String(timestamp(n) * 1e6 + (n % 7) * 111),
    blockNumber: String(Math.floor((n * size.blocks) / size.swaps) + 1),
    amount: digits(n, 420, 17 + (n % 8)),
    amount0: (buy ? "-" : "") + decimal(n, 500, 1 + (n % 6)),
    amount1: (buy ? "" : "-") + decimal(n, 600, n % 50 === 7 ? -24 : n % 9),
    side: buy ? "Buy" : "Sell",
    exactInput: hash(n, 411) % 3 > 0,
    tick: (hash(n, 412) % 201) - 100,
    nonce: String(BigInt((hash(n, 413) % 2001) - 1000) * (2n ** 53n + 1n)),
    sender: traderId(hash(n, 414) % FOUNDERS),
    memo: hash(n, 415) % 4 ? cycle(texts, hash(n, 416)) : null,
    refund: hash(n, 417) % 2 ? String((hash(n, 418) % 40) - 5) : null,
    pool: poolId(crowded ? 0 : pickUnevenly(n, 461, activePools(size))),
    referrer: hash(n, 419) % 3 ? traderId(pickUnevenly(n, 450, FOUNDERS)) : null,
  };
}

function transfer(n: number) {
  return {
    id: n % 10 < 7 ? `${poolId(0)}-${n}` : n % 10 < 9 ? String(n) : `transfer-🦄-${n}`,
    index: n,
    timestamp: String(timestamp(n)),
    amount: digits(n, 1000, 20),
    sender: traderId(n % FOUNDERS),
  };
}

/** The rows that an exchange of that size holds at that block, from block 1 on. */
export function model(size: Size = sizes.test, block: number = size.blocks) {
  const due = (total: number, early = 0) =>
    early + Math.ceil(((total - early) * block) / size.blocks);
  return {
    tokens: times(due(size.others, FOUNDERS), token),
    traders: times(due(size.others, FOUNDERS), trader),
    pools: times(due(size.pools, activePools(size)), (n) => pool(n, block)),
    swaps: times(due(size.swaps), (n) => swap(n, size)),
    transfers: times(due(size.transfers), transfer),
  };
}
