import { HIDDEN } from "../../query/tree.js";
import type { Sizer } from "../sizer.js";
import type { PaginationJob } from "../strategy.js";
import { Batch } from "./batch.js";
import { buffersOf, type Buffer } from "./buffers.js";
import type { Download } from "./download.js";
import { WINDOWS, type Idle, type Lane } from "./lane.js";
import type { List } from "./list.js";
import type { Pages } from "./pages.js";
import type { Want } from "./read.js";
import { readTask, singleTask, type Task } from "./task.js";

/** What tells the built-in strategies apart. */
export interface Policy {
  readonly name: string;
  /** Whether to have several requests in flight, and several pages of a list in each. */
  readonly parallel?: boolean;
  /** Whether to finish each level of lists before the next, or else to go depth first. */
  readonly byLevel?: boolean;
}

/** Until a stream has seen how long its nested lists are, it allows for this many rows in each. */
const UNKNOWN_WEIGHT = 100;

interface Candidate extends Idle {
  readonly list: List;
  readonly lane: Lane;
}

/** Chooses what goes into each request: the ranges that come first in the result. */
export class Scheduler {
  readonly #job: PaginationJob;
  readonly #policy: Policy;
  readonly #sizer: Sizer;
  readonly #download: Download;
  readonly #pages: Pages;
  #keys = 0;

  constructor(job: PaginationJob, policy: Policy, sizer: Sizer, download: Download, pages: Pages) {
    this.#job = job;
    this.#policy = policy;
    this.#sizer = sizer;
    this.#download = download;
    this.#pages = pages;
  }

  /** Brings the open lists' ranges up to date with the server's caps, and divides the long ones. */
  prepare(): void {
    const { open } = this.#download;
    for (const list of open) list.keepWithinReach();
    if (!this.#policy.parallel || this.#sizer.isRecovering) return;
    const buffers = buffersOf(this.#job, this.#sizer, open);
    const { first } = this.#sizer.caps;
    for (const list of open) {
      const want = this.#wantOf(list, list.wanted, buffers.get(list.stream!));
      // Lengths are very uneven, so a list is likely to go on for about as long as it has so far. On a
      // slow server a root list does not wait to show that, as each page in a row costs seconds.
      const read = Math.min(want.rows, want.windows * first);
      const isSlow = want.windows < WINDOWS && !list.branch.list.depth;
      for (const lane of list.lanes) {
        lane.divide(want, isSlow || lane.received * (list.weight ?? 1) > Math.max(read, first));
      }
    }
  }

  /** The next request, given the tasks in flight. It changes no range. */
  fill(flying: readonly Task[]): Batch | undefined {
    const batch = new Batch(this.#job, this.#sizer);
    for (const branch of this.#download.singles) {
      if (flying.some((task) => task.branch === branch)) continue;
      batch.add(singleTask(this.#job.schema, this.#sizer, branch), true);
    }

    const open = this.#download.open.sort(byPosition);
    const idle = open.flatMap((list) =>
      list.lanes.flatMap((lane) => lane.idle(list.wanted).map((it) => ({ ...it, list, lane }))),
    );
    // Hops ahead travel alone: each is quick, and the next cannot start until it is back.
    const hops = batch.tasks.length ? [] : idle.filter(({ isAhead }) => isAhead);
    const chosen = hops.length ? hops : this.#policy.byLevel ? outermost(idle) : idle;
    const isUrgent = this.#urgency(open);
    let isLimited = this.#addReads(batch, chosen, open, isUrgent);
    if (!batch.tasks.length && chosen !== idle)
      isLimited = this.#addReads(batch, idle, open, isUrgent);

    // Endpoints bill by the request, and a hop is about to bring more to fill this one.
    const isHopping = flying.some(
      (task) => task.kind === "read" && task.read.isHop && !task.lane.isFresh,
    );
    const mayWait = isHopping && !hops.length && !batch.isFull && !isLimited;
    return batch.tasks.length && !mayWait ? batch : undefined;
  }

  /** Adds what fits, and says whether a stream's buffer kept something out. */
  #addReads(
    batch: Batch,
    candidates: readonly Candidate[],
    open: readonly List[],
    isUrgent: (candidate: Candidate) => boolean,
  ): boolean {
    const { parallel, byLevel } = this.#policy;
    const buffers = buffersOf(this.#job, this.#sizer, open);
    let isLimited = false;
    for (const candidate of candidates) {
      const { list, lane, range, left } = candidate;
      const isOpening = !list.place.parent && lane.isFresh && list.lanes.length === 1;
      const isClosed = batch.tasks.length > 0 && (batch.isFull || !(parallel || byLevel));
      if (isClosed && !isOpening) continue;
      const buffer = buffers.get(list.stream!);
      const isBounded = buffer && !isOpening && !isUrgent(candidate);
      // Single pages wait until there is room for several, or each would be a request of its own.
      const isSingle = range.state === "walking" && range.guess && !batch.tasks.length;
      if (isBounded && buffer.free <= (isSingle ? buffer.size / 4 : 0)) {
        [buffer.free, isLimited] = [0, true];
        continue;
      }

      // Whoever reads only a stream's first page should not wait for the server to find its end.
      const findEnd = parallel && !list.branch.list.depth && (!buffer || !lane.isFresh);
      const read = lane.plan(range, this.#wantOf(list, left, buffer), findEnd);
      // The lanes of a list share its rows. A stream assumes the worst, to bound its memory.
      const share = read.cost.rows / list.lanes.length;
      const likely = buffer ? read.cost.rows : Math.min(read.cost.rows, lane.received || share);
      const rows = read.bringsRows ? likely * (list.weight ?? 1) : 0;
      // What does not fit closes the way, so that no later rows overtake it.
      if (isBounded && rows > buffer.free) {
        [buffer.free, isLimited] = [0, true];
        continue;
      }
      // Half of a buffer in each request keeps two in flight, and no response fills it alone.
      if (isBounded && batch.tasks.length && batch.cost.rows + rows > buffer.size / 2) {
        isLimited = true;
        break;
      }
      const key = isOpening ? list.branch.key : `${HIDDEN}${this.#keys++}`;
      const task = readTask(this.#job.schema, list, lane, read, key);
      if (batch.add({ ...task, cost: { ...task.cost, rows } }, isOpening) && buffer)
        buffer.free -= rows;
    }
    return isLimited;
  }

  /** A full buffer must not hold up the very rows that would let it drain. */
  #urgency(open: readonly List[]): (candidate: Candidate) => boolean {
    const blockers = new Set(
      this.#download.streams
        .filter((stream) => !this.#pages.isReady(stream))
        .map((stream) =>
          open.find(
            (it) => it.stream === stream && (it.branch.list.whole || !this.#pages.isReady(it)),
          ),
        ),
    );
    return ({ list, isHead }) => isHead && blockers.has(list);
  }

  #wantOf(list: List, left: number, buffer: Buffer | undefined): Want {
    const { inner, list: plan } = list.branch;
    const { first } = this.#sizer.caps;
    const weight = list.weight ?? (inner ? UNKNOWN_WEIGHT : 1);
    const share = buffer ? buffer.size / 2 / list.lanes.length : Infinity;
    const rows = Math.floor(Math.min(this.#sizer.rows, share) / weight);
    const least = buffer && plan.count > first ? (inner ? 10 : 100) : first;
    // Most nested lists that fill a page end within the next few.
    const most = plan.depth && list.length <= first ? WINDOWS / 2 : WINDOWS;
    const windows = this.#policy.parallel ? Math.min(most, this.#sizer.windows) : 1;
    return { left, rows: Math.max(rows, Math.min(least, first)), windows };
  }
}

/** Orders lists as their next rows stand in the result: after those of the lists nested in them. */
function byPosition({ place: { rank: a } }: List, { place: { rank: b } }: List): number {
  const index = a.findIndex((step, at) => step !== b[at]);
  return index < 0 || index >= b.length ? b.length - a.length : a[index]! - b[index]!;
}

function outermost(candidates: readonly Candidate[]): Candidate[] {
  const depthOf = ({ list }: Candidate): number => list.branch.list.depth;
  const level = candidates.reduce((least, it) => Math.min(least, depthOf(it)), Infinity);
  return candidates.filter((it) => depthOf(it) === level);
}
