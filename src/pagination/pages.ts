import type { Download } from "./download.js";
import type { List, Mark } from "./list.js";
import { objectsIn } from "../query/wire.js";
import { idOf } from "../query/wire.js";
import type { Branch } from "./plan.js";
import type { Page, PaginationJob } from "./strategy.js";
import type { WireObject } from "../query/wire.js";

/** Hands a download over in pages, each the next part of the result in its order. */
export class Pages {
  readonly #job: PaginationJob;
  readonly #download: Download;
  readonly #roots: readonly Branch[];

  constructor(job: PaginationJob, download: Download, roots: readonly Branch[]) {
    this.#job = job;
    this.#download = download;
    this.#roots = roots;
  }

  /** Whether a list can do its part of the next page without another request. */
  isReady(list: List): boolean {
    if (list.begun) return this.isReady(list.begun);
    const needed = this.#job.delivery === "aligned" ? this.#job.pageSize : 1;
    return (
      (list.rows.length >= needed || !list.ranges.length) &&
      list.rows.slice(0, needed).every((row) => this.#canBegin(row, list.branch.inner?.(row)))
    );
  }

  /** The next page. Every root field that is no list must have arrived. */
  take(): Page | undefined {
    const { data, open, streams, shared } = this.#download;
    if (this.#job.delivery === "result") return open.size ? undefined : { data, last: true };
    if (!this.#isSettled(data, this.#roots)) return undefined;
    if (this.#job.delivery === "aligned" && !streams.every((it) => this.isReady(it)))
      return undefined;

    const page = { empty: true, continued: [] };
    const part = this.#cut(data, this.#roots, page);
    const last = streams.every(isFinished);
    for (const [name, list] of shared) if (!list.ranges.length) shared.delete(name);
    if (page.empty && !last) return undefined;
    const position = streams.map((list) => [list.branch.path, markOf(list)]);
    return { ...page, data: part, last, position };
  }

  /** A row waits for the start of its first nested stream, so that an empty one is truly empty. */
  #canBegin(row: WireObject, branches: readonly Branch[] = []): boolean {
    const first = branches.find(({ list }) => list && !list.whole);
    return (
      this.#isSettled(row, branches) &&
      (!first || this.isReady(this.#download.lists.get(row[first.key] as object)!))
    );
  }

  /** Whether every list in an object that must be whole is complete. */
  #isSettled(object: WireObject, branches: readonly Branch[] = []): boolean {
    return branches.every(({ key, list, inner }) => {
      if (list && !list.whole) return true;
      const objects = objectsIn(object[key]);
      if (this.#download.lists.get(objects)?.ranges.length) return false;
      return !inner || objects.every((row) => this.#isSettled(row, inner(row)));
    });
  }

  /** Copies an object above the streams, with the next rows of each in its place. */
  #cut(object: WireObject, branches: readonly Branch[], page: Draft): WireObject {
    const copy = { ...object };
    for (const { key, list, inner } of branches) {
      const value = object[key] as WireObject | null;
      if (list && !list.whole) copy[key] = this.#drain(this.#download.lists.get(value!)!, page);
      else if (inner && value && !Array.isArray(value))
        copy[key] = this.#cut(value, inner(value), page);
    }
    return copy;
  }

  /** Takes a list's next rows. The last one stays if a list in it is not finished, to be repeated. */
  #drain(list: List, page: Draft): WireObject[] {
    const taken: WireObject[] = [];
    let finished = 0;
    for (const row of list.rows) {
      const branches = list.branch.inner?.(row) ?? [];
      if (taken.length === this.#job.pageSize || !(list.begun || this.#canBegin(row, branches)))
        break;
      if (list.begun) page.continued.push(list.branch.path);
      else page.empty = false;
      list.begun = undefined;
      let copy = row;
      for (const { key, list: plan } of branches) {
        if (!plan || plan.whole) continue;
        const nested = this.#download.lists.get(row[key] as object)!;
        copy = { ...copy, [key]: list.begun ? [] : this.#drain(nested, page) };
        if (!isFinished(nested)) list.begun ??= nested;
      }
      taken.push(copy);
      if (list.begun) break;
      finished++;
    }
    if (finished) list.cursor = list.plan.order.cursorOf(list.rows.splice(0, finished).at(-1)!);
    list.delivered += finished;
    return taken;
  }
}

/** What is learnt about a page while it is cut. */
interface Draft {
  empty: boolean;
  readonly continued: string[];
}

function isFinished(list: List): boolean {
  return !list.rows.length && !list.ranges.length;
}

function markOf(list: List): Mark {
  if (isFinished(list)) return true;
  const { delivered, cursor, begun, rows } = list;
  const inside = begun ? ([idOf(rows[0]!), begun.branch.key, markOf(begun)] as const) : list.resume;
  return inside ? [delivered, cursor, inside] : [delivered, cursor];
}
