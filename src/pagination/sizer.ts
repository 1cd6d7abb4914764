import { ALL } from "../query/tree.js";
import type { Cost } from "./cost.js";
import type { PaginationJob, Refusal } from "./strategy.js";

/** The most that one list may ask for. */
export interface Caps {
  readonly first: number;
  readonly skip: number;
  /** For the long values in a request's filters. The rest of its text may take as much again. */
  readonly bytes: number;
}

/** About what graph-node reckons for one value of a result, its key included. */
const BYTES_PER_VALUE = 200;
/** It counts complexity in 64 bits. */
const MOST_COMPLEXITY = 2 ** 62;
/** The Graph's gateway takes a body of this size, and gives an indexer this long. */
const GATEWAY_BYTES = 2_000_000;
const GATEWAY_TIMEOUT = 20_000;
/** The part of the time allowed that a request aims for. The rest is for the server's bad moments. */
const AIM = 0.3;
/** The full pages, and the pages of any length, that a request to a quick server holds. */
const MOST_PAGES = 12;
const MOST_WINDOWS = 60;
/** A timeout divides a request by this, and an answer multiplies it by at most this. */
const STEP = 4;
/** One timeout may have been an outage and no deadline, so what it took away grows at least so fast. */
const LEAST_GROWTH = 2;
/** A timeout that came sooner than this tells nothing about the time allowed. */
const SHORTEST_DEADLINE = 1000;

/** Decides how much a request asks for, from the server's caps, its refusals and its speed. */
export class Sizer {
  readonly #job: PaginationJob;
  /** What refusals for size have left. It lasts, as the server's caps do. */
  #complexity = Infinity;
  #values = Infinity;
  /** What the server answers in the time aimed for. Until it has been timed, that is one page. */
  #pace = { rows: 0, windows: 0 };
  /** The time allowed, until a timeout has shown a shorter one. */
  readonly #allowed: number;
  #deadline: number;
  /** What timeouts have left. It grows back, after more answers each time that this proves wrong. */
  #setback = { values: Infinity, skip: Infinity };
  /** The most that has been answered. A timeout within that was the server's bad moment. */
  #proven = { values: 0, skip: 0 };
  #patience = 1;
  #answers = 0;
  #hasGrown = false;
  #isRecovering = false;

  constructor(job: PaginationJob) {
    this.#job = job;
    this.#deadline = this.#allowed = Math.min(job.timeout ?? Infinity, GATEWAY_TIMEOUT);
  }

  get caps(): Caps {
    const { first = Infinity, skip = Infinity, bytes = Infinity } = this.#job.limits;
    return {
      first: Math.min(this.#job.pageSize, first, ALL),
      skip,
      bytes: Math.min(bytes, GATEWAY_BYTES) / 2,
    };
  }

  /** The longest `skip` to use where a cursor could serve too. */
  get stride(): number {
    return Math.floor(Math.min(this.caps.skip, this.#setback.skip));
  }

  /** The rows that a request should bring. */
  get rows(): number {
    const { first } = this.caps;
    return Math.min(Math.max(this.#pace.rows, first), MOST_PAGES * first);
  }

  /** The pages that a request should hold. */
  get windows(): number {
    return Math.min(Math.max(Math.floor(this.#pace.windows), 1), MOST_WINDOWS);
  }

  /** Whether requests are still growing back after a timeout, and so should go one at a time. */
  get isRecovering(): boolean {
    return this.#isRecovering;
  }

  /** Whether the server is expected to accept a request of this cost. */
  allows({ complexity, values, bytes }: Cost): boolean {
    const { limits } = this.#job;
    const size = (limits.size ?? Infinity) / BYTES_PER_VALUE;
    return (
      complexity <= Math.min(this.#complexity, limits.complexity ?? Infinity) &&
      values <= Math.min(this.#values, this.#setback.values, size) &&
      bytes <= this.caps.bytes
    );
  }

  /** Whether it is also expected to answer in good time. */
  prefers(cost: Cost): boolean {
    return this.allows(cost) && cost.rows <= this.rows && cost.windows <= this.windows;
  }

  /** The largest caps under which something is allowed, or the smallest that there are. */
  fit(costUnder: (caps: Caps) => Cost): Caps {
    const { caps } = this;
    const least = costUnder({ ...caps, first: 1 }).bytes;
    let [fits, fails] = [1, caps.first + 1];
    for (let first = caps.first; fails - fits > 1; first = Math.floor((fits + fails) / 2)) {
      const cost = costUnder({ ...caps, first });
      // Text that the smallest page has too is no reason to ask for less.
      if (this.allows({ ...cost, bytes: cost.bytes - least })) fits = first;
      else fails = first;
    }
    return { ...caps, first: fits };
  }

  /** Learns from an answer. The cost's `rows` are those that came. */
  answered(cost: Cost, elapsed = 0): void {
    const factor = (AIM * this.#deadline) / Math.max(elapsed, 0.01);
    // A small request is mostly latency, so one that was quick never lowers the pace.
    const floor = factor < 1 ? { rows: 0, windows: 0 } : this.#pace;
    this.#pace = {
      rows: Math.max(floor.rows, cost.rows * factor),
      windows: Math.max(floor.windows, cost.windows * factor),
    };

    this.#proven = {
      values: Math.max(this.#proven.values, cost.values),
      skip: Math.max(this.#proven.skip, cost.skip),
    };

    const { values, skip } = this.#setback;
    const least = this.#deadline < this.#allowed ? LEAST_GROWTH : 0;
    const growth = Math.min(Math.max(factor, least), STEP);
    const grows = ++this.#answers >= this.#patience && cost.values * growth > values;
    this.#isRecovering &&= grows && growth >= LEAST_GROWTH && this.#patience === 1;
    if (this.#answers < this.#patience) return;
    this.#setback = {
      values: Math.max(values, cost.values * growth),
      skip: Math.max(skip, (cost.skip + 1) * growth),
    };
    this.#hasGrown ||= grows || this.#setback.skip > skip;
    this.#answers = 0;
  }

  /**
   * Learns from the refusal of a request that was planned under `caps`. Gives `false` if no other
   * request would come of that. `isDivisible` says whether it asked for more than a single row.
   */
  refused(cost: Cost, caps: Caps, isDivisible: boolean, refusal: Refusal): boolean {
    const { kind, limit, actual, elapsed = 0 } = refusal;
    if (kind === "first" || kind === "skip" || kind === "bytes") {
      return this.caps[kind] < caps[kind];
    }
    if (!isDivisible) return false;
    // A limit of zero is a count that overflowed, and tells nothing of the true limit.
    const ratio = limit && actual ? Math.min(limit / actual, 0.99) : 1 / STEP;
    if (kind === "timeout") this.#setBack(cost, elapsed);
    else if (kind === "complexity" && cost.complexity) {
      this.#complexity = Math.min(this.#complexity, cost.complexity * ratio, MOST_COMPLEXITY);
    } else {
      // The size in an error is only as far as the server got, so at least half goes.
      this.#values = Math.min(this.#values, cost.values * Math.min(ratio, 0.5));
    }
    return true;
  }

  #setBack(cost: Cost, elapsed: number): void {
    if (elapsed > SHORTEST_DEADLINE) this.#deadline = Math.min(this.#deadline, elapsed);
    const { values, skip } = this.#setback;
    this.#setback = {
      values: Math.min(values, cost.values / STEP),
      skip: cost.skip ? Math.min(skip, cost.skip / STEP) : skip,
    };
    const isProven = cost.values <= this.#proven.values && cost.skip <= this.#proven.skip;
    if (isProven) this.#patience = 1;
    else if (this.#hasGrown) this.#patience *= STEP;
    this.#answers = 0;
    this.#hasGrown = false;
    this.#isRecovering = true;
  }
}
