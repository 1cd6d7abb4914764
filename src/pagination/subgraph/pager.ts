import type { WireObject } from "../../query/wire.js";
import { Sizer } from "../sizer.js";
import {
  PaginationError,
  type Page,
  type PageRequest,
  type PaginationJob,
  type Paginator,
  type Refusal,
} from "../strategy.js";
import type { Batch } from "./batch.js";
import { Download } from "./download.js";
import { tooLong } from "./list.js";
import { Pages } from "./pages.js";
import { countRows } from "./plan.js";
import { Scheduler, type Policy } from "./scheduler.js";
import { isDivisible, windowsIn, type Task } from "./task.js";

/** Pages a subgraph. It keeps the requests in flight, and brings each answer to what asked for it. */
export class Pager implements Paginator {
  rows = 0;
  readonly #policy: Policy;
  readonly #sizer: Sizer;
  readonly #download: Download;
  readonly #pages: Pages;
  readonly #scheduler: Scheduler;
  readonly #flying = new Map<PageRequest, Batch>();

  constructor(job: PaginationJob, policy: Policy) {
    this.#policy = policy;
    this.#sizer = new Sizer(job);
    this.#download = new Download(job, this.#sizer, policy.name);
    this.#pages = new Pages(job, this.#download);
    this.#scheduler = new Scheduler(job, policy, this.#sizer, this.#download, this.#pages);
  }

  next(): PageRequest | undefined {
    if (this.#flying.size && (!this.#policy.parallel || this.#sizer.isRecovering)) return undefined;
    this.#scheduler.prepare();
    const batch = this.#scheduler.fill([...this.#flying.values()].flatMap(({ tasks }) => tasks));
    if (!batch) return undefined;
    for (const task of batch.tasks) if (task.kind === "read") task.lane.ask(task.read);
    const request = { selections: batch.tasks.flatMap(({ fields }) => fields) };
    this.#flying.set(request, batch);
    return request;
  }

  receive(request: PageRequest, data: WireObject, elapsed?: number): void {
    const { tasks, cost } = this.#flying.get(request)!;
    this.#flying.delete(request);
    const rows = tasks.reduce((sum, task) => sum + this.#accept(task, data), 0);
    this.rows += rows;
    this.#sizer.answered({ ...cost, rows }, elapsed);
  }

  take(): Page | undefined {
    return this.#pages.take();
  }

  retry(request: PageRequest, refusal: Refusal): boolean {
    const { tasks, cost, caps, longestFilter } = this.#flying.get(request)!;
    const isTooLong = refusal.kind === "bytes";
    const redivided = isTooLong ? this.#download.open.filter((list) => list.redivide()) : [];
    const isDropped = (task: Task): boolean =>
      task.kind === "read" && !task.list.lanes.includes(task.lane);
    const divisible = tasks.length > 1 || isDivisible(tasks[0]!);
    const isSmaller = this.#sizer.refused(cost, caps, divisible, refusal);
    if (!isSmaller && !redivided.length && !tasks.some(isDropped)) {
      if (!isTooLong || !longestFilter) return false;
      throw new PaginationError(tasks[0]!.branch.path, this.#policy.name, tooLong(longestFilter));
    }
    for (const task of tasks) if (task.kind === "read") task.lane.release(task.read);
    return this.#flying.delete(request);
  }

  rebase(): void {
    this.#flying.clear();
    this.#download.advance();
  }

  /** Gives a task its part of a response, and counts the rows in that. */
  #accept(task: Task, data: WireObject): number {
    const { branch } = task;
    if (task.kind === "single") {
      const rows = countRows(branch, data[branch.key]);
      this.#download.acceptSingle(branch, data[branch.key], task.caps);
      return rows;
    }
    const { list, lane, read } = task;
    const windows = windowsIn(task, data);
    const pages = read.bringsRows && windows ? windows.slice(0, read.sizes.length) : [];
    const rows = pages.reduce((sum: number, page) => sum + countRows(branch, page), 0);
    list.answer(lane, read, windows);
    return rows;
  }
}
