/** How many rows the exchange holds. A chain that grows past `blocks` gains rows at the same pace. */
export interface Size {
  /** The number of blocks that the rows are spread over. */
  readonly blocks: number;
  readonly swaps: number;
  /** At least 4. */
  readonly pools: number;
  readonly transfers: number;
  /** The number of tokens, traders, mints, burns, positions, promises and offers each. At least 32. */
  readonly others: number;
  /** The number of ids that vaults take. About a sixth are removed at any time, in the long run. */
  readonly vaults: number;
  /** The percentage of swaps and events that go to the largest pool, on top of its Zipf share. */
  readonly crowding: number;
}

/** The sizes that tests and benchmarks use. */
export const sizes = {
  tiny: { blocks: 48, swaps: 240, pools: 6, transfers: 48, others: 32, vaults: 96, crowding: 35 },
  test: {
    blocks: 64,
    swaps: 2600,
    pools: 40,
    transfers: 400,
    others: 260,
    vaults: 300,
    crowding: 35,
  },
  bench: {
    blocks: 64,
    swaps: 100_000,
    pools: 3000,
    transfers: 100_000,
    others: 260,
    vaults: 0,
    crowding: 0,
  },
} as const satisfies Record<string, Size>;
