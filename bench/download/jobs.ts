/** One download, spelt so that every contender can run it. */
export interface Job {
  readonly name: string;
  readonly list: "swaps" | "transfers";
  readonly rows: number;
  /** The milliseconds added to each request. */
  readonly delay: number;
  readonly orderBy?: "timestamp";
  /** Whether the rows are asked for under their pools. The loop still reads them flat, by id. */
  readonly nested?: boolean;
  /** Whether we read it with `rows`, and not with `execute`. */
  readonly stream?: boolean;
}

const all = { list: "swaps", rows: Infinity, delay: 100 } as const;

export const JOBS: readonly Job[] = [
  { ...all, name: "by id, hashed ids" },
  { ...all, name: "by a tied timestamp", orderBy: "timestamp" },
  { ...all, name: "by id, skewed ids", list: "transfers" },
  { ...all, name: "nested under 3,000 pools", nested: true },
  { ...all, name: "by id, no added delay", delay: 0 },
  { ...all, name: "6,000 rows by id", rows: 6000 },
];

/** The downloads that are compared with the server's floor. */
export const FLOOR_JOBS: readonly Job[] = [
  { ...all, name: "execute, by id" },
  { ...all, name: "execute, by id, first: 100_000", rows: 100_000 },
  { ...all, name: "execute, by a tied timestamp", orderBy: "timestamp" },
  { ...all, name: "rows, by id", stream: true },
  { ...all, name: "rows, by a tied timestamp", orderBy: "timestamp", stream: true },
];

/** The downloads from a server whose pages take seconds. */
export const SLOW_JOBS: readonly Job[] = [
  { ...all, name: "slow, by id, hashed ids", rows: 40_000 },
  { ...all, name: "slow, by a tied timestamp", rows: 40_000, orderBy: "timestamp" },
  { ...all, name: "slow, by id, skewed ids", rows: 40_000, list: "transfers" },
];

/** The five fields that are read of each row. */
export const FIELDS = ["id", "index", "timestamp", "amount", "sender"] as const;

/** What a contender's process reports. */
export interface Outcome {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly rows: number;
  /** Of the rows' sorted ids: equal outcomes hold the same rows. */
  readonly digest: string;
}
