import { idOf, objectsIn, type WireObject } from "../../query/wire.js";
import type { Page, PaginationJob } from "../strategy.js";
import type { Download } from "./download.js";
import type { List } from "./list.js";
import { END, storeMark, type Mark } from "./marks.js";
import { cursorOf } from "./order.js";
import type { Branch } from "./plan.js";

/** What is learnt about a page while it is cut. */
interface Draft {
  empty: boolean;
  readonly continued: string[];
}

/** Hands a download over in pages, each the next part of the result, and marks how far that is. */
export class Pages {
  readonly #job: PaginationJob;
  readonly #download: Download;
  /** The mark after what has been handed over of a list, once that is more than its origin. */
  readonly #marks = new WeakMap<List, Mark>();
  /** The nested list in which the first of a list's rows was left. */
  readonly #begun = new WeakMap<List, List>();

  constructor(job: PaginationJob, download: Download) {
    this.#job = job;
    this.#download = download;
  }

  /** Whether a list can do its part of the next page without another request. */
  isReady(list: List): boolean {
    const begun = this.#begun.get(list);
    if (begun) return this.isReady(begun);
    const needed = this.#job.delivery === "aligned" ? this.#job.pageSize : 1;
    return (
      (list.rows.length >= needed || list.isComplete) &&
      list.rows.slice(0, needed).every((row) => this.#canBegin(row, list.branch.inner?.(row)))
    );
  }

  /** The next page, if it has arrived. */
  take(): Page | undefined {
    const { data, roots, singles, streams } = this.#download;
    const { delivery } = this.#job;
    if (singles.size) return undefined;
    if (delivery === "result") return this.#download.open.length ? undefined : { data, last: true };
    if (!this.#isSettled(data, roots)) return undefined;
    if (delivery === "aligned" && !streams.every((it) => this.isReady(it))) return undefined;

    const page = { empty: true, continued: [] };
    const part = this.#cut(data, roots, page);
    const last = streams.every(isFinished);
    this.#download.forgetShared();
    if (page.empty && !last) return undefined;
    const position = streams.map((list) => [list.branch.path, storeMark(this.#markOf(list))]);
    return { ...page, data: part, last, position };
  }

  #markOf(list: List): Mark {
    return isFinished(list) ? END : (this.#marks.get(list) ?? list.origin);
  }

  /** A row waits for the start of its first nested stream, so that an empty one is truly empty. */
  #canBegin(row: WireObject, branches: readonly Branch[] = []): boolean {
    const first = branches.find(({ list }) => list && !list.whole);
    return (
      this.#isSettled(row, branches) &&
      (!first || this.isReady(this.#download.listOf(row[first.key])!))
    );
  }

  /** Whether every list in an object that must be whole is complete. */
  #isSettled(object: WireObject, branches: readonly Branch[] = []): boolean {
    return branches.every(({ key, list, inner }) => {
      if (list && !list.whole) return true;
      const objects = objectsIn(object[key]);
      if (this.#download.listOf(objects)?.isComplete === false) return false;
      return !inner || objects.every((row) => this.#isSettled(row, inner(row)));
    });
  }

  /** Copies an object above the streams, with the next rows of each in its place. */
  #cut(object: WireObject, branches: readonly Branch[], page: Draft): WireObject {
    const copy = { ...object };
    for (const { key, list, inner } of branches) {
      const value = object[key] as WireObject | null;
      if (list && !list.whole) copy[key] = this.#drain(this.#download.listOf(value)!, page);
      else if (inner && value && !Array.isArray(value)) {
        copy[key] = this.#cut(value, inner(value), page);
      }
    }
    return copy;
  }

  /** Takes a list's next rows. The last one stays if a list in it is not finished, to be repeated. */
  #drain(list: List, page: Draft): WireObject[] {
    const { branch, rows } = list;
    const before = this.#marks.get(list) ?? list.origin;
    const taken: WireObject[] = [];
    let begun = this.#begun.get(list);
    for (const row of rows) {
      const branches = branch.inner?.(row) ?? [];
      if (taken.length === this.#job.pageSize || !(begun || this.#canBegin(row, branches))) break;
      const isRepeated = !taken.length && before.inside && before.inside.id === idOf(row);
      if (isRepeated) page.continued.push(branch.path);
      else page.empty = false;
      begun = undefined;
      let copy = row;
      for (const { key, list: plan } of branches) {
        if (!plan || plan.whole) continue;
        const nested = this.#download.listOf(row[key])!;
        copy = { ...copy, [key]: begun ? [] : this.#drain(nested, page) };
        if (!isFinished(nested)) begun ??= nested;
      }
      taken.push(copy);
      if (begun) break;
    }
    if (taken.length) this.#moveMark(list, before, taken.length - (begun ? 1 : 0), begun);
    return taken;
  }

  /** Takes a list's finished rows out of it. */
  #moveMark(list: List, before: Mark, finished: number, begun: List | undefined): void {
    const { order } = list.branch.list;
    const last = list.rows.splice(0, finished).at(-1);
    const [next] = list.rows;
    const place = last && { rows: before.rows + finished, after: cursorOf(order, last), skip: 0 };
    const inside = begun && {
      id: idOf(next!),
      key: begun.branch.key,
      mark: this.#markOf(begun),
      cursor: cursorOf(order, next!),
    };
    this.#marks.set(list, { ...before, ...place, inside });
    if (begun) this.#begun.set(list, begun);
    else this.#begun.delete(list);
  }
}

function isFinished(list: List): boolean {
  return !list.rows.length && list.isComplete;
}
