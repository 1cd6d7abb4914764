import type { Field } from "../query/tree.js";
import { expectedRows, type Appetite } from "./appetite.js";
import type { Budget } from "./budget.js";
import { isOpening, type List, type Range } from "./list.js";
import type { Read } from "./reads.js";
import type { Cost } from "./sizing.js";
import type { PaginationJob } from "./strategy.js";
import type { Task } from "./tasks.js";

/** One request while it is filled. It decides what still goes in. */
export class Batch {
  readonly tasks: Task[] = [];
  readonly #job: PaginationJob;
  readonly #budget: Budget;
  readonly #appetite: Appetite;
  readonly #mostLists: number;
  /** What each stream may still take. */
  readonly #rooms = new Map<List, number>();
  /** The document that its tasks came from. */
  #part = -1;
  /** Its share of what the server allows in a request, and of what a request aims for. */
  #share = 0;
  #load = 0;
  #turnedAway = false;

  constructor(job: PaginationJob, budget: Budget, appetite: Appetite, mostLists: number) {
    this.#job = job;
    this.#budget = budget;
    this.#appetite = appetite;
    this.#mostLists = mostLists;
  }

  /** Whether waiting would put no more into it. */
  get isFull(): boolean {
    return this.#turnedAway || this.#load >= 1;
  }

  /** Counts a cost in, if the server's caps allow it and it is for the same document as the rest. */
  reserve(root: Field, cost: Cost): boolean {
    const [part, share] = [this.#job.partOf(root), this.#share + this.#budget.share(cost)];
    if (this.tasks.length && part !== this.#part) return false;
    if (this.tasks.length && share > 1) {
      this.#load = 1;
      return false;
    }
    [this.#part, this.#share] = [part, share];
    return true;
  }

  /** Counts a range's next read in, and gives it, if it fits. `force` ignores its stream's room. */
  admit(range: Range, force: boolean): Read | undefined {
    const { list } = range;
    const { stream } = list;
    // A query that fits in one page costs one request, however many root fields it has.
    const opening = isOpening(range);
    const mayWait = !opening && this.tasks.length > 0;
    if (mayWait && (this.#load >= 1 || this.tasks.length >= this.#mostLists))
      return this.#turnAway();
    const room = stream ? this.#roomOf(stream) : Infinity;
    const isBounded = !opening && !force;
    // Single pages wait until there is room for many, or each would be a request of its own.
    const least = range.guessed && !this.tasks.length ? this.#appetite.target(list) / 2 : 0;
    if (isBounded && room <= least) return this.#turnAway();

    const read = this.#appetite.plan(range);
    const expected = expectedRows(read);
    const load = this.#load + expected / this.#appetite.target(list);
    // What does not fit closes the way, so that no later rows overtake it.
    if (isBounded && expected > room) {
      this.#rooms.set(stream!, 0);
      return this.#turnAway();
    }
    if (mayWait && load > 1) {
      this.#load = 1;
      return undefined;
    }
    if (!this.reserve(list.root, read.cost)) return undefined;
    if (stream) this.#rooms.set(stream, room - expected);
    this.#load = load;
    return read;
  }

  #roomOf(stream: List): number {
    if (!this.#rooms.has(stream)) this.#rooms.set(stream, this.#appetite.room(stream));
    return this.#rooms.get(stream)!;
  }

  #turnAway(): undefined {
    this.#turnedAway = true;
  }
}
