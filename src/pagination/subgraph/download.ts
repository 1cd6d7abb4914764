import { idOf, objectsIn, type WireObject } from "../../query/wire.js";
import type { Caps, Sizer } from "../sizer.js";
import type { PaginationJob } from "../strategy.js";
import { inlinePageOf } from "./inline.js";
import { List, type Context, type Place } from "./list.js";
import { END, readPosition, START, type Inside, type Mark } from "./marks.js";
import { planRoot, type Branch, type ListBranch } from "./plan.js";

/** The result as far as it has arrived, and the lists in it. */
export class Download {
  /** The root object. Its lists are the `rows` of their {@link List}. */
  readonly data: WireObject = {};
  readonly roots: readonly Branch[];
  /** The root fields that are no lists, and have not arrived. */
  readonly singles = new Set<Branch>();
  /** The outermost lists that are handed over as they come. */
  readonly streams: List[] = [];

  readonly #context: Context;
  readonly #marks: ReadonlyMap<string, Mark>;
  readonly #lists = new WeakMap<object, List>();
  readonly #open = new Set<List>();
  /** Whole lists by their parent's id, so that a parent which many rows share is fetched once. */
  readonly #shared = new Map<Branch, Map<string, List>>();
  #isMoved: boolean;

  constructor(job: PaginationJob, sizer: Sizer, strategy: string) {
    this.#context = { job, sizer, strategy, adopt: (...row) => this.#adoptRow(...row) };
    this.#marks = readPosition(job);
    this.#isMoved = !!job.hasAdvanced;
    this.roots = planRoot(job.schema, job.fields, job.delivery);
    this.roots.forEach((branch, index) => {
      if (!branch.list) return this.singles.add(branch);
      const place = { root: branch.field, rank: [index] };
      this.data[branch.key] = this.#start(branch, place, this.#marks.get(branch.path)).rows;
    });
  }

  /** The lists that have rows to fetch. */
  get open(): List[] {
    for (const list of this.#open) if (list.isComplete) this.#open.delete(list);
    return [...this.#open];
  }

  /** The list that has these `rows`. One that came whole with its parent has none. */
  listOf(rows: unknown): List | undefined {
    return this.#lists.get(rows as object);
  }

  /** Takes the value of a root field that is no list. */
  acceptSingle(branch: Branch, value: unknown, caps: Caps): void {
    this.singles.delete(branch);
    this.data[branch.key] = value;
    const place = { root: branch.field, rank: [this.roots.indexOf(branch)] };
    this.#adopt(this.data, [branch], place, caps);
  }

  /** Goes on at a newer block. */
  advance(): void {
    this.#isMoved = true;
    for (const list of this.open) list.advance();
  }

  /** Lets go of the shared lists that are complete, so that a stream does not pile them up. */
  forgetShared(): void {
    for (const lists of this.#shared.values()) {
      for (const [id, list] of lists) if (list.isComplete) lists.delete(id);
    }
  }

  #start(branch: Branch, place: Place, mark = START): List {
    const list = new List(this.#context, branch as ListBranch, place, mark, this.#isMoved);
    this.#lists.set(list.rows, list);
    this.#open.add(list);
    if (list.stream === list) this.streams.push(list);
    return list;
  }

  #adoptRow(list: List, row: WireObject, caps: Caps): void {
    const { place, stream, origin, length } = list;
    const isResumed = length === origin.rows && origin.inside?.id === idOf(row);
    const below = { root: place.root, stream, rank: [...place.rank, length] };
    this.#adopt(row, list.branch.inner!(row), below, caps, isResumed ? origin.inside : undefined);
  }

  /** Opens the lists in an object that has arrived with their first pages. */
  #adopt(
    object: WireObject,
    branches: readonly Branch[],
    above: Place,
    caps: Caps,
    inside?: Inside,
  ): void {
    const resumed = branches.findIndex(({ key }) => key === inside?.key);
    branches.forEach((branch, index) => {
      const { key, list: plan, inner } = branch;
      const place = { ...above, parent: object, rank: [...above.rank, index] };
      if (plan) {
        const within = index < resumed ? END : index === resumed ? inside!.mark : undefined;
        const stored = plan.depth ? undefined : this.#marks.get(branch.path);
        const list = this.#openNested(
          branch as ListBranch,
          place,
          caps,
          plan.whole ? stored : (within ?? stored),
        );
        if (list) return void (object[key] = list.rows);
      }
      if (!inner) return;
      objectsIn(object[key]).forEach((row, at) =>
        this.#adopt(row, inner(row), { ...place, rank: [...place.rank, at] }, caps),
      );
    });
  }

  /** The list that goes on from a first page, unless that page can stand as it is. */
  #openNested(branch: ListBranch, place: Place, caps: Caps, mark?: Mark): List | undefined {
    const { member, field, key, list: plan } = branch;
    const page = objectsIn(place.parent![key]);
    const { first, isStart } = inlinePageOf(this.#context.job.schema, member, field, plan, caps);
    const isAll = page.length < first || (isStart && first === plan.count && !plan.fallback);
    if (isAll && plan.whole && !mark) return undefined;

    const id = idOf(place.parent!);
    const shared = this.#shared.get(branch) ?? new Map<string, List>();
    let list = shared.get(id);
    if (list) return list;
    list = this.#start(branch, place, mark);
    if (plan.whole && id !== undefined) this.#shared.set(branch, shared.set(id, list));
    if (first && !page.length) list.close();
    else if (isStart && !list.isComplete && !mark?.rows) list.seed(page, first, caps);
    return list;
  }
}
