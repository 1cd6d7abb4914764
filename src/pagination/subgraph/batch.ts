import type { InputValue } from "../../query/tree.js";
import { addCosts, FREE, type Cost } from "../cost.js";
import { hoistLongValues, weigh } from "../long-values.js";
import type { Caps, Sizer } from "../sizer.js";
import type { PaginationJob } from "../strategy.js";
import type { Task } from "./task.js";

/** The tasks of one request. */
export class Batch {
  readonly tasks: Task[] = [];
  /** The caps that it was filled under. */
  readonly caps: Caps;
  readonly #job: PaginationJob;
  readonly #sizer: Sizer;
  #cost = FREE;
  #longValues = new Map<InputValue, string>();
  #isFull = false;

  constructor(job: PaginationJob, sizer: Sizer) {
    this.#job = job;
    this.#sizer = sizer;
    this.caps = sizer.caps;
  }

  get cost(): Cost {
    return this.#cost;
  }

  /** Whether it has turned a task away for its size, or would turn the next one away. */
  get isFull(): boolean {
    const { rows, windows } = this.#sizer;
    return this.#isFull || this.#cost.rows >= rows || this.#cost.windows >= windows;
  }

  /** The key of the longest value in its filters, if any is long. */
  get longestFilter(): string | undefined {
    return [...this.#longValues].sort(([a], [b]) => weigh(b).bytes - weigh(a).bytes)[0]?.[1];
  }

  /**
   * Adds a task if it fits, as the first always does. An opening goes in whatever time it may take,
   * so that a query which fits in one page costs one request, however many root fields it has.
   */
  add(task: Task, isOpening: boolean): boolean {
    const { schema, partOf } = this.#job;
    const [first] = this.tasks;
    if (first && partOf(first.root) !== partOf(task.root)) return false;

    const cost = addCosts(this.#cost, task.cost);
    const long = new Map(this.#longValues);
    hoistLongValues(schema, schema.type(schema.compact.query), task.fields, long);
    const bytes = [...long.keys()].reduce((sum, value) => sum + weigh(value).bytes, 0);
    const hasRoom = bytes <= this.caps.bytes || long.size === this.#longValues.size;
    // A later task may need only the long values that are here already.
    if (first && !hasRoom) return false;
    if (first && !this.#sizer[isOpening ? "allows" : "prefers"](cost)) {
      this.#isFull = true;
      return false;
    }
    this.tasks.push(task);
    this.#cost = cost;
    this.#longValues = long;
    return true;
  }
}
