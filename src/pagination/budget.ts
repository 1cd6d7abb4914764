import type { Cost, Sizing } from "./sizing.js";
import type { PaginationJob, Refusal } from "./strategy.js";

/** About what graph-node reckons for one value of a result, its key included. */
const BYTES_PER_CELL = 200;

/** How much one request may ask for, given the server's caps and the requests that it refused. */
export class Budget {
  readonly #job: PaginationJob;
  #rows = Infinity;
  #cells = Infinity;

  constructor(job: PaginationJob) {
    this.#job = job;
  }

  /** The caps on one list. */
  get caps(): Sizing {
    const { pageSize, limits } = this.#job;
    return { first: Math.min(pageSize, limits.first ?? Infinity), skip: limits.skip ?? Infinity };
  }

  /** The share of a request that this cost takes. */
  share({ rows, cells }: Cost): number {
    const { complexity = Infinity, size = Infinity } = this.#job.limits;
    return Math.max(
      rows / Math.min(this.#rows, complexity),
      cells / Math.min(this.#cells, size / BYTES_PER_CELL),
    );
  }

  /** The largest caps under which a read fits in one request, or the smallest that there are. */
  fit(cost: (sizing: Sizing) => Cost): Sizing {
    const { first, skip } = this.caps;
    let [fits, fails] = [1, first + 1];
    for (let guess = first; fails - fits > 1; guess = (fits + fails) >> 1) {
      if (this.share(cost({ first: guess, skip })) <= 1) fits = guess;
      else fails = guess;
    }
    return { first: fits, skip };
  }

  /** Makes sure that a request of this cost is not asked for again. */
  lower({ rows, cells }: Cost, { kind, limit = 1, actual = 4 }: Refusal): void {
    const ratio = Math.min(limit / actual, 0.99);
    if (kind === "complexity" && rows) this.#rows = Math.min(this.#rows, rows * ratio);
    // The size in an error is only as far as the server got, so at least half goes.
    else this.#cells = Math.min(this.#cells, cells * Math.min(ratio, 0.5));
  }
}
