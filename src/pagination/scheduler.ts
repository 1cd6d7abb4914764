import { HIDDEN, type Field } from "../query/tree.js";
import { Budget } from "./budget.js";
import { Download } from "./download.js";
import { byPosition, countRows, isIdle, split, type List, type Range } from "./list.js";
import { Pages } from "./pages.js";
import { planRoot, type Branch } from "./plan.js";
import { locate, planRead, questionOf, type Read } from "./reads.js";
import { costOf, resize, type Cost, type Sizing } from "./sizing.js";
import type {
  Page,
  PageRequest,
  PaginationJob,
  Paginator,
  Refusal,
  WireObject,
} from "./strategy.js";

/** What tells the built-in strategies apart. */
export interface Policy {
  readonly name: string;
  /** Whether to have several requests in flight, and several pages of a list in each. */
  readonly parallel?: boolean;
  /** Whether to finish each level of lists before the next, or else to go depth first. */
  readonly byLevel?: boolean;
}

/** The pages of one list in a request. Six fit under the common `skip` cap of 5,000. */
const WINDOWS = 6;
/** The pages that a request aims for, and the most lists that it asks about. */
const PAGES_PER_REQUEST = 12;
const LISTS_PER_REQUEST = 50;
/** The ranges that one list is split into at a time. */
const RANGES = 12;
/** A stream fetches ahead by two requests' worth of pages, or by this many values if that is less. */
const CELLS_AHEAD = 300_000;

/** A part of a request. */
interface Task {
  readonly fields: readonly Field[];
  readonly cost: Cost;
  /** Whether it can be asked for in smaller pieces. */
  readonly divisible: boolean;
  readonly scout?: boolean;
  readonly stream?: List;
  accept(data: WireObject): void;
  release(): void;
}

/** Decides what goes into each request. All the strategies that page are this, with a policy. */
export class Scheduler implements Paginator {
  readonly #job: PaginationJob;
  readonly #policy: Policy;
  readonly #budget: Budget;
  readonly #download: Download;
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
    const flying = [...this.#inFlight.values()].flatMap(({ tasks }) => tasks);
    const tasks: Task[] = [];
    let [share, load, part] = [0, 0, -1];
    const fits = (root: Field, cost: Cost): boolean => {
      const [own, taken] = [this.#job.partOf(root), share + this.#budget.share(cost)];
      if (tasks.length && (own !== part || taken > 1)) return false;
      [part, share] = [own, taken];
      return true;
    };

    for (const [branch, busy] of this.#singles) {
      const task = busy ? undefined : this.#single(branch);
      if (!task || !fits(branch.field, task.cost)) continue;
      this.#singles.set(branch, true);
      tasks.push(task);
    }

    const idle = this.#idleRanges();
    // Scouts travel alone: each is quick, and the next one cannot start until it is back.
    const scouts = tasks.length ? [] : idle.filter((range) => this.#isScout(range));
    const depth = ({ list }: Range): number => list.branch.path.split(".").length;
    const level = idle.reduce((least, range) => Math.min(least, depth(range)), Infinity);
    const rooms = new Map<List, number>();
    let full = scouts.length > 0;

    /** Adds reads to the request. With `force`, only for a stream that waits for nothing else. */
    const add = (ranges: readonly Range[], force: boolean): void => {
      for (const range of ranges) {
        const { stream, root } = range.list;
        // A query that fits in one page costs one request, however many root fields it has.
        const opening = isOpening(range);
        const closed = load >= 1 || tasks.length >= LISTS_PER_REQUEST || !(parallel || byLevel);
        if (tasks.length && closed && !opening) full = true;
        if ((tasks.length && closed && !opening) || !isIdle(range)) continue;
        const room = stream && (rooms.get(stream) ?? this.#room(stream));
        if (stream && force) {
          if ([...flying, ...tasks].some((it) => it.stream === stream)) continue;
          if (this.#pages.isReady(stream)) continue;
        } else if (stream && room! <= 0 && !opening) {
          rooms.set(stream, room!);
          full = true;
          continue;
        }
        const read = this.#plan(range);
        const expected = this.#expect(read);
        const target = this.#target(range.list);
        const tight = stream && !force && !opening && expected > room!;
        if (tight || (tasks.length && !opening && load + expected / target > 1)) {
          if (tight) rooms.set(stream, 0);
          else load = 1;
          full = true;
        } else if (fits(root, read.cost)) {
          if (stream) rooms.set(stream, room! - expected);
          load += expected / target;
          tasks.push(this.#task(read, expected));
        } else if (this.#job.partOf(root) === part) load = 1;
      }
    };
    add(scouts.length ? scouts : byLevel ? idle.filter((it) => depth(it) === level) : idle, false);
    // A full buffer must not hold up the very rows that would let it drain.
    if (!tasks.length) add(idle, true);
    else if (!full && load < 1 && flying.some((task) => task.scout)) {
      // Endpoints bill by the request, and the scout is about to bring more to fill this one.
      for (const task of tasks.splice(0)) task.release();
    }
    return tasks;
  }

  /** The ranges that need a request, in the order of the result, after splitting the long lists. */
  #idleRanges(): Range[] {
    const idle: Range[] = [];
    // A scan adds a list to the set, and this loop then reaches it.
    for (const list of this.#download.open) {
      const last = list.ranges.at(-1)!;
      const { order } = list.plan;
      const size = list.received * (list.weight ?? 0);
      const long = this.#policy.parallel && order.contiguous && size > this.#budget.caps.first;
      if (long && isIdle(last) && !last.skip && list.ranges.length < RANGES) {
        const { total } = this.#plan(last);
        if (total < last.count && total < size) split(last, total);
      }
      if (
        !order.seekable &&
        isIdle(last) &&
        !last.ids &&
        last.skip > locate(last, this.#budget).reach
      ) {
        this.#download.scan(last);
      }
      idle.push(...list.ranges.filter(isIdle));
    }
    return idle.sort(byPosition);
  }

  /** Whether a range was split off, and must find its start before it can fetch its rows. */
  #isScout(range: Range): boolean {
    return (
      range.offset > 0 &&
      range.skip > 0 &&
      !range.ids &&
      range.skip > locate(range, this.#budget).reach
    );
  }

  /** The rows that a request should hold, nested ones included. */
  #target({ stream }: List): number {
    const { schema } = this.#job;
    const rows = PAGES_PER_REQUEST * this.#budget.caps.first;
    if (!stream) return rows;
    const { member, field } = stream.branch;
    const { cells } = costOf(schema, schema.type(member.type), field.selections, {
      first: 1,
      skip: 0,
    });
    return Math.min(rows, CELLS_AHEAD / 2 / cells);
  }

  /** How many more rows a stream may hold or expect. */
  #room(stream: List): number {
    let held = countRows(stream.branch, stream.rows);
    for (const list of this.#download.open) {
      if (list.stream !== stream) continue;
      for (const { expecting = 0, batches } of list.ranges) {
        held += batches.reduce((sum, { rows }) => sum + countRows(list.branch, rows), expecting);
      }
    }
    return 2 * this.#target(stream) - held;
  }

  #plan(range: Range): Read {
    const { list } = range;
    const { pageSize, schema } = this.#job;
    // Until a stream has seen how long its nested lists are, it allows for a hundred rows in each.
    const rows = Math.floor(this.#target(list) / (list.weight ?? (list.branch.inner ? 100 : 1)));
    const least = list.stream && list.plan.count > pageSize ? 10 : pageSize;
    const windows = this.#policy.parallel && !isOpening(range) ? WINDOWS : 1;
    return planRead(schema, this.#budget, range, { windows, rows: Math.max(rows, least) });
  }

  /** The rows that a read is likely to bring. A stream assumes the worst, to bound its memory. */
  #expect({ range: { list }, hop, total }: Read): number {
    if (hop) return 0;
    // Lengths are very uneven, so a list is likely to go on for about as long as it has so far.
    return (list.stream ? total : Math.min(total, list.received)) * (list.weight ?? 1);
  }

  #task(read: Read, expected: number): Task {
    const { range, cost } = read;
    const { branch, stream } = range.list;
    const key = isOpening(range) ? branch.key : `${HIDDEN}${this.#keys++}`;
    const question =
      questionOf(this.#job.schema, read, key) ??
      this.#download.fail(branch.path, `no root field finds a ${branch.parent} by its id.`);
    const scout = this.#isScout(range);
    range.expecting = expected;
    return {
      fields: question.fields,
      cost,
      divisible: read.total > 1 || (!read.hop && !!branch.inner && read.sizing.first > 1),
      scout,
      stream,
      accept: (data) => this.#download.accept(read, question.answer(data)),
      release: () => (range.expecting = undefined),
    };
  }

  #single(branch: Branch): Task {
    const { schema } = this.#job;
    const root = schema.type(branch.parent);
    const sizing = this.#budget.fit((it) => costOf(schema, root, [branch.field], it));
    return {
      fields: resize(schema, root, [branch.field], sizing) as Field[],
      cost: costOf(schema, root, [branch.field], sizing),
      divisible: !!branch.inner && sizing.first > 1,
      accept: (data) => {
        this.#singles.delete(branch);
        this.#download.acceptRoot(branch, this.#roots.indexOf(branch), data[branch.key], sizing);
      },
      release: () => this.#singles.set(branch, false),
    };
  }
}

/** Whether a range is a root list that has not been asked for yet. */
function isOpening({ list, batches, cursor }: Range): boolean {
  const fresh = list.weight === undefined && !batches.length && (!cursor || cursor === list.cursor);
  return fresh && list.parentId === undefined && !list.onComplete;
}
