import { ALL, HIDDEN } from "../query/tree.js";
import { Appetite } from "./appetite.js";
import { Batch } from "./batch.js";
import { Budget } from "./budget.js";
import { Download } from "./download.js";
import { byPosition, isIdle, isOpening, split, type List, type Range } from "./list.js";
import { Pages } from "./pages.js";
import { planRoot, type Branch } from "./plan.js";
import { locate } from "./reads.js";
import type { Cost, Sizing } from "./sizing.js";
import { carve, rowsAfter, SAMPLE } from "./spread.js";
import type { Page, PageRequest, PaginationJob, Paginator, Refusal } from "./strategy.js";
import type { WireObject } from "../query/wire.js";
import { readTask, singleTask, type Task } from "./tasks.js";

/** What tells the built-in strategies apart. */
export interface Policy {
  readonly name: string;
  /** Whether to have several requests in flight, and several pages of a list in each. */
  readonly parallel?: boolean;
  /** Whether to finish each level of lists before the next, or else to go depth first. */
  readonly byLevel?: boolean;
}

/** The most lists that a request asks about. */
const LISTS_PER_REQUEST = 50;
/** The ranges that one list is divided into at a time: by counting rows, and by guessing ids. */
const RANGES = 12;
const GUESSES = 120;

/** Decides what goes into each request. All the strategies that page are this, with a policy. */
export class Scheduler implements Paginator {
  readonly #job: PaginationJob;
  readonly #policy: Policy;
  readonly #budget: Budget;
  readonly #download: Download;
  readonly #appetite: Appetite;
  readonly #pages: Pages;
  readonly #roots: readonly Branch[];
  /** The root fields that are no lists and have not arrived, and whether each is in flight. */
  readonly #singles = new Map<Branch, boolean>();
  readonly #inFlight = new Map<PageRequest, { tasks: Task[]; caps: Sizing }>();
  #keys = 0;

  constructor(job: PaginationJob, policy: Policy) {
    this.#job = job;
    this.#policy = policy;
    this.#budget = new Budget(job);
    this.#download = new Download(job, policy.name);
    this.#appetite = new Appetite(job, this.#budget, this.#download, !!policy.parallel);
    this.#roots = planRoot(job.schema, job.fields, job.delivery);
    this.#pages = new Pages(job, this.#download, this.#roots);
    this.#roots.forEach((branch, index) => {
      if (branch.list) this.#download.openRoot(branch, index);
      else this.#singles.set(branch, false);
    });
  }

  get rows(): number {
    return this.#download.rows;
  }

  next(): PageRequest | undefined {
    if (this.#inFlight.size && !this.#policy.parallel) return undefined;
    const tasks = this.#pack();
    if (!tasks.length) return undefined;
    const request = { selections: tasks.flatMap((task) => task.fields) };
    this.#inFlight.set(request, { tasks, caps: this.#budget.caps });
    return request;
  }

  receive(request: PageRequest, data: WireObject): void {
    for (const task of this.#inFlight.get(request)!.tasks) task.accept(data);
    this.#inFlight.delete(request);
  }

  take(): Page | undefined {
    return this.#singles.size ? undefined : this.#pages.take();
  }

  retry(request: PageRequest, refusal: Refusal): boolean {
    const { tasks, caps } = this.#inFlight.get(request)!;
    const { kind } = refusal;
    if (kind === "first" || kind === "skip") {
      if (this.#budget.caps[kind] >= caps[kind]) return false;
    } else {
      if (tasks.length === 1 && !tasks[0]!.divisible) return false;
      const sum = (unit: keyof Cost): number => tasks.reduce((all, it) => all + it.cost[unit], 0);
      this.#budget.lower({ rows: sum("rows"), cells: sum("cells") }, refusal);
    }
    for (const task of tasks) task.release();
    return this.#inFlight.delete(request);
  }

  rebase(): void {
    for (const branch of this.#singles.keys()) this.#singles.set(branch, false);
    this.#inFlight.clear();
    this.#download.rebase();
  }

  /** Fills one request, and marks what is in it as in flight. */
  #pack(): Task[] {
    const { parallel, byLevel } = this.#policy;
    const lists = parallel || byLevel ? LISTS_PER_REQUEST : 1;
    const batch = new Batch(this.#job, this.#budget, this.#appetite, lists);
    const { tasks } = batch;
    const flying = [...this.#inFlight.values()].flatMap((request) => request.tasks);
    this.#addSingles(batch);

    const idle = this.#idleRanges();
    // Scouts travel alone: each is quick, and the next one cannot start until it is back.
    const scouts = tasks.length
      ? []
      : idle.filter((range) => range.offset && this.#isBeyondSkip(range));
    for (const range of scouts.length ? scouts : byLevel ? outermost(idle) : idle) {
      this.#addRead(batch, range, false);
    }
    if (!tasks.length) {
      // A full buffer must not hold up the very rows that would let it drain.
      const served = new Set(flying.map((task) => task.stream));
      for (const range of idle) {
        const { stream } = range.list;
        if (!stream || served.has(stream) || this.#pages.isReady(stream)) continue;
        this.#addRead(batch, range, true);
        if (tasks.at(-1)?.stream === stream) served.add(stream);
      }
    } else if (!scouts.length && !batch.isFull && flying.some((task) => task.scout)) {
      // Endpoints bill by the request, and the scout is about to bring more to fill this one.
      for (const task of tasks.splice(0)) task.release();
    }
    return tasks;
  }

  #addSingles(batch: Batch): void {
    for (const [branch, busy] of this.#singles) {
      if (busy) continue;
      const task = singleTask(this.#job.schema, this.#budget, branch, {
        accept: (value, sizing) => {
          this.#singles.delete(branch);
          this.#download.acceptRoot(branch, this.#roots.indexOf(branch), value, sizing);
        },
        release: () => this.#singles.set(branch, false),
      });
      if (!batch.reserve(branch.field, task.cost)) continue;
      this.#singles.set(branch, true);
      batch.tasks.push(task);
    }
  }

  #addRead(batch: Batch, range: Range, force: boolean): void {
    const read = batch.admit(range, force);
    if (!read) return;
    const key = isOpening(range) ? range.list.branch.key : `${HIDDEN}${this.#keys++}`;
    batch.tasks.push(readTask(this.#job.schema, this.#download, read, key));
  }

  /** The ranges that need a request, in the order of the result, after dividing the long lists. */
  #idleRanges(): Range[] {
    const idle: Range[] = [];
    // A scan adds a list to the set, and this loop then reaches it.
    for (const list of this.#download.open) {
      const isHeld = this.#policy.parallel && this.#divide(list);
      const last = list.ranges.at(-1)!;
      if (!list.plan.order.seekable && isIdle(last) && this.#isBeyondSkip(last)) {
        this.#download.scan(last);
      }
      idle.push(...list.ranges.filter((range) => isIdle(range) && !(isHeld && range === last)));
    }
    return idle.sort(byPosition);
  }

  /** Divides a long list, to fetch its parts at once. Gives `true` if the last is still to be divided. */
  #divide(list: List): boolean {
    const { ranges, plan, gap } = list;
    const last = ranges.at(-1)!;
    if (!plan.order.contiguous || !list.received || !isIdle(last) || last.skip) return false;
    const size = list.received * (list.weight ?? 0);
    const isLong = size > this.#budget.caps.first;
    // Most open lists are short, and planning a read for each would slow every request.
    if (!gap && !isLong && !last.guessed) return false;
    const { total, windows } = this.#appetite.plan(last);
    if (gap && plan.count === ALL && windows[0]! >= SAMPLE && last.cursor) {
      if (last.guessed || rowsAfter(last, gap) > total) {
        while (ranges.length < GUESSES) if (!carve(ranges.at(-1)!, gap, windows[0]!)) return false;
        return true;
      }
    }
    last.guessed = false;
    if (isLong && total < size && total < last.count && ranges.length < RANGES) split(last, total);
    return false;
  }

  /** Whether a range must find its start before it can fetch its rows. */
  #isBeyondSkip(range: Range): boolean {
    return range.skip > 0 && !range.ids && range.skip > locate(range, this.#budget).reach;
  }
}

function outermost(ranges: readonly Range[]): Range[] {
  const depth = ({ list }: Range): number => list.branch.path.split(".").length;
  const level = ranges.reduce((least, range) => Math.min(least, depth(range)), Infinity);
  return ranges.filter((range) => depth(range) === level);
}
