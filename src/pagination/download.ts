import { ALL, type Field } from "../query/tree.js";
import { countRows, createList, type List, type Mark, type Range } from "./list.js";
import { objectsIn } from "../query/wire.js";
import { BY_ID, orderOf } from "./order.js";
import { idOf } from "../query/wire.js";
import type { Branch } from "./plan.js";
import type { Read } from "./reads.js";
import { inlineCount, type Sizing } from "./sizing.js";
import { withArguments } from "../query/tree.js";
import { gapOf, SAMPLE } from "./spread.js";
import { PaginationError, type PaginationJob } from "./strategy.js";
import type { WireObject } from "../query/wire.js";

/** Where an object stands in the result. */
type Place = Pick<List, "root" | "rank" | "stream">;

/** The result as far as it has arrived, and the lists in it that are still open. */
export class Download {
  /** The root object. Its lists are the `rows` of their {@link List}. */
  readonly data: WireObject = {};
  /** Finds a list by its `rows`. One that came whole with its parent has no entry. */
  readonly lists = new WeakMap<object, List>();
  /** The lists that have rows to fetch. */
  readonly open = new Set<List>();
  /** The outermost lists that are handed over as they come. */
  readonly streams: List[] = [];
  /** Whole lists by path and parent, so that a parent which many rows share is fetched once. */
  readonly shared = new Map<string, List>();
  /** How many list rows have arrived. */
  rows = 0;

  readonly #job: PaginationJob;
  readonly #strategy: string;
  readonly #marks: Map<string, Mark>;
  #rebased = false;

  constructor(job: PaginationJob, strategy: string) {
    this.#job = job;
    this.#strategy = strategy;
    this.#marks = new Map(job.resume as [string, Mark][] | undefined);
    for (const [path, mark] of this.#marks) {
      if (mark !== true && mark[2] && job.delivery !== "pages") {
        this.fail(path, "the checkpoint lies inside a row. Resume it with the call that made it.");
      }
    }
  }

  fail(path: string, reason: string): never {
    throw new PaginationError(path, this.#strategy, reason);
  }

  /** Starts a root list. */
  openRoot(branch: Branch, index: number): void {
    const place = { root: branch.field, rank: [index], branch };
    this.data[branch.key] = this.#start(place, this.#marks.get(branch.path)).rows;
  }

  /** Takes the value of a root field that is no list. */
  acceptRoot(branch: Branch, index: number, value: unknown, sizing: Sizing): void {
    this.data[branch.key] = value;
    this.rows += countRows(branch, value);
    this.#adopt(this.data, [branch], { root: branch.field, rank: [index] }, sizing);
  }

  /** Takes the windows that a read asked for. */
  accept(read: Read, windows: unknown[] | null): void {
    const { range } = read;
    const { list } = range;
    if (!list.ranges.includes(range)) return;
    if (!windows && !this.#rebased) this.#inconsistent(list, "lost a parent that it had sent");
    if (!read.hop) this.rows += countRows(list.branch, windows?.flat());
    this.#advance(read, windows ?? []);
  }

  /**
   * Finds a range's rows where the server can neither seek nor skip to them: fetches the key of
   * every row by id, sorts those, and leaves the range with the ids to ask for.
   */
  scan(range: Range): void {
    const { list } = range;
    const { branch, plan } = list;
    const unordered = branch.field.arguments.filter(({ name }) => name !== "orderDirection");
    const field: Field = withArguments(
      { ...branch.field, arguments: unordered, selections: plan.order.withKeys([]) },
      [BY_ID],
    );
    const order = orderOf(this.#job.schema, branch.member, field);
    if (!order.seekable) {
      const cap = `the server caps skip at ${this.#job.limits.skip}`;
      this.fail(branch.path, `it has no cursor, and ${cap}. Narrow it, or ask for fewer rows.`);
    }
    const keys = this.#start({
      ...list,
      branch: {
        ...branch,
        field,
        inner: undefined,
        list: { skip: 0, count: ALL, order, whole: true },
      },
      rank: [...list.rank, range.offset],
    });
    range.expecting = 0;
    keys.onComplete = () => {
      const from = plan.skip + range.offset;
      range.ids = keys.rows
        .sort(plan.order.compare)
        .slice(from, from + range.count)
        .map(idOf);
      range.count = range.ids.length;
      range.expecting = undefined;
      this.#flush(list);
    };
  }

  /** Drops what was counted out at the old block. Each list goes on from its last row in order. */
  rebase(): void {
    this.#rebased = true;
    for (const list of this.open) {
      const first = list.ranges[0]!;
      if (list.onComplete) this.open.delete(list);
      list.ranges = [first];
      first.expecting = undefined;
      if (first.ids) continue;
      const count = list.plan.count - list.received;
      Object.assign(first, { offset: list.received, count, until: undefined });
      if (list.last && list.plan.order.contiguous) {
        Object.assign(first, { cursor: list.plan.order.cursorOf(list.last), skip: 0 });
      }
    }
  }

  #start(
    { branch, root, parentId, rank, stream }: Parameters<typeof createList>[0],
    mark?: Mark,
  ): List {
    const list = createList({ branch, root, parentId, rank, stream }, mark);
    this.lists.set(list.rows, list);
    if (list.ranges.length) this.open.add(list);
    if (list.stream === list) this.streams.push(list);
    return list;
  }

  /** Moves a range past the rows of a read. */
  #advance(read: Omit<Read, "cost">, windows: readonly unknown[]): void {
    const { range, stretch } = read;
    const { list } = range;
    const { order } = list.plan;
    let rows: WireObject[] = [];
    let full = windows.length > 0;
    for (const [index, window] of (windows as WireObject[][]).entries()) {
      const fits = Array.isArray(window) && window.length <= (full ? read.windows[index]! : 0);
      if (!fits) this.#inconsistent(list, "sent other pages than were asked for");
      if (!range.ids) full &&= window.length === read.windows[index];
      if (!stretch.unstable && !read.hop) this.#see(list, [window[0], window.at(-1)], idOf);
      rows = rows.concat(window);
    }

    let cursor = rows.length ? order.cursorOf(rows.at(-1)!) : undefined;
    if (stretch.unstable && full && !range.ids) {
      // Of the rows that tie with the last one, any may have been cut off. They are asked for by id.
      const [key] = cursor!;
      this.#see(list, [rows.at(-1)], () => `key ${key}`);
      rows = rows.filter((row) => order.cursorOf(row)[0] !== key);
      cursor = [key, null];
    }
    if (stretch.unstable) rows.sort(order.compare);

    const passed = range.ids ? range.ids.splice(0, read.total).length : rows.length;
    if (passed !== rows.length && !this.#rebased)
      this.#inconsistent(list, "lost rows that it had listed");
    if (read.hop) range.skip -= read.skip + passed;
    else {
      range.batches.push({ rows, sizing: read.sizing });
      range.offset += passed;
      range.count -= passed;
      // Without a cursor, `skip` counts from the start. An unstable order cannot be skipped into.
      range.skip = order.seekable ? 0 : stretch.unstable ? Infinity : read.skip + passed;
    }
    if (order.divisible && (range.guessed || rows.length >= SAMPLE)) {
      list.gap = rows.length >= SAMPLE ? gapOf(rows) : undefined;
    }
    range.guessed = false;
    if (!full && read.partial) range.stretch++;
    else if (!full) range.ended = true;
    else if (order.seekable) Object.assign(range, { cursor, stretch: 0 });
    range.expecting = undefined;
    this.#flush(list);
  }

  #see(list: List, ends: (WireObject | undefined)[], name: (row: WireObject) => string): void {
    for (const end of new Set(ends)) {
      if (end && list.seen.size === list.seen.add(name(end)).size) {
        this.#inconsistent(list, "repeated a page");
      }
    }
  }

  #inconsistent(list: List, fault: string): never {
    this.fail(list.branch.path, `the server ${fault}. Try again, or use another endpoint.`);
  }

  /** Puts in order the rows that no earlier range holds up. */
  #flush(list: List): void {
    for (let range; (range = list.ranges[0]);) {
      for (const { rows, sizing } of range.batches.splice(0)) this.#append(list, rows, sizing);
      if (range.count && !range.ended) return;
      if (range.ended && !range.until) list.ranges = [];
      list.ranges.shift();
    }
    this.open.delete(list);
    list.onComplete?.();
  }

  #append(list: List, rows: WireObject[], sizing: Sizing): void {
    const { branch, plan } = list;
    if (rows.length) list.weight = countRows(branch, rows) / rows.length;
    for (const row of rows) {
      if (list.received === plan.fallback) {
        const message =
          `${branch.path} has more than ${plan.fallback} rows, and the default cut it short. ` +
          `Pass first: Infinity for all of them, or first: ${plan.fallback} to keep it so.`;
        return this.#job.warn({ code: "truncated-list", path: branch.path, message });
      }
      if (branch.inner) {
        const place = { root: list.root, stream: list.stream, rank: [...list.rank, list.received] };
        this.#adopt(row, branch.inner(row), place, sizing, list);
      }
      list.resume = undefined;
      list.rows.push((list.last = row));
      list.received++;
    }
  }

  /** Opens the lists in an object that has arrived with their first pages. */
  #adopt(
    object: WireObject,
    branches: readonly Branch[],
    above: Place,
    sizing: Sizing,
    owner?: List,
  ): void {
    const resume = owner?.resume?.[0] === idOf(object) ? owner?.resume : undefined;
    const resumed = branches.findIndex(({ key }) => key === resume?.[1]);

    branches.forEach((branch, index) => {
      const { key, path, list: plan, inner } = branch;
      const objects = objectsIn(object[key]);
      const place = { ...above, rank: [...above.rank, index] };
      const asked = plan ? inlineCount(plan, sizing) : Infinity;
      const inline = !plan || plan.skip <= sizing.skip;
      const complete =
        objects.length < asked || (inline && asked === plan?.count && !plan.fallback);
      if (complete && plan?.whole !== false) {
        if (inner) {
          objects.forEach((row, at) =>
            this.#adopt(row, inner(row), { ...place, rank: [...place.rank, at] }, sizing),
          );
        }
        return;
      }

      const parentId = idOf(object);
      const name = `${path} ${branch.parent} ${parentId}`;
      let list = this.shared.get(name);
      if (!list) {
        const within = index < resumed ? true : index === resumed ? resume![2] : undefined;
        const mark = plan!.whole ? undefined : (within ?? this.#marks.get(path));
        list = this.#start({ ...place, branch, parentId }, mark);
        if (plan!.whole) this.shared.set(name, list);
        if (index === resumed) owner!.begun = list;
        const [range] = list.ranges;
        if (range && !range.offset && (inline || !objects.length)) {
          const [stretch] = plan!.order.after();
          const read = { range, stretch: stretch!, partial: false, hop: false, skip: range.skip };
          this.#advance({ ...read, windows: [asked], total: asked, sizing }, [objects]);
        }
      }
      object[key] = list.rows;
    });
  }
}
