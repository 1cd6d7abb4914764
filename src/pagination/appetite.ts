import type { Budget } from "./budget.js";
import type { Download } from "./download.js";
import { countRows, isOpening, type List, type Range } from "./list.js";
import { planRead, type Read } from "./reads.js";
import { costOf } from "./sizing.js";
import type { PaginationJob } from "./strategy.js";

/** The pages of one list in a request. Six fit under the common `skip` cap of 5,000. */
const WINDOWS = 6;
/** The pages that a request aims for. */
const PAGES_PER_REQUEST = 12;
/** A stream fetches ahead by two requests' worth of pages, or by this many values if that is less. */
const CELLS_AHEAD = 300_000;

/** How much to ask for at once, where the server's caps leave the choice. Rows count at every depth. */
export class Appetite {
  readonly #job: PaginationJob;
  readonly #budget: Budget;
  readonly #download: Download;
  readonly #windows: number;

  constructor(job: PaginationJob, budget: Budget, download: Download, parallel: boolean) {
    this.#job = job;
    this.#budget = budget;
    this.#download = download;
    this.#windows = parallel ? WINDOWS : 1;
  }

  /** The rows that a request for this list should hold. */
  target({ stream }: List): number {
    const { schema } = this.#job;
    const rows = PAGES_PER_REQUEST * this.#budget.caps.first;
    if (!stream) return rows;
    const { member, field } = stream.branch;
    const one = { first: 1, skip: 0 };
    const { cells } = costOf(schema, schema.type(member.type), field.selections, one);
    return Math.min(rows, CELLS_AHEAD / 2 / cells);
  }

  /** How many more rows a stream may hold or expect. */
  room(stream: List): number {
    let held = countRows(stream.branch, stream.rows);
    for (const list of this.#download.open) {
      if (list.stream !== stream) continue;
      for (const { expecting = 0, batches } of list.ranges) {
        held += batches.reduce((sum, { rows }) => sum + countRows(list.branch, rows), expecting);
      }
    }
    return 2 * this.target(stream) - held;
  }

  /** The next read of a range. */
  plan(range: Range): Read {
    const { list } = range;
    const { pageSize, schema } = this.#job;
    // Until a stream has seen how long its nested lists are, it allows for a hundred rows in each.
    const rows = Math.floor(this.target(list) / (list.weight ?? (list.branch.inner ? 100 : 1)));
    const least = list.stream && list.plan.count > pageSize ? 10 : pageSize;
    const windows = isOpening(range) || range.guessed ? 1 : this.#windows;
    return planRead(schema, this.#budget, range, { windows, rows: Math.max(rows, least) });
  }
}

/** The rows that a read is likely to bring. A stream assumes the worst, to bound its memory. */
export function expectedRows({ range: { list }, hop, total }: Read): number {
  if (hop) return 0;
  // Lengths are very uneven, so a list is likely to go on for about as long as it has so far.
  return (list.stream ? total : Math.min(total, list.received)) * (list.weight ?? 1);
}
