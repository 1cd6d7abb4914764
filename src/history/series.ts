import { allowsErrors } from "../blocks/pins.js";
import type {
  Page,
  PageRequest,
  PaginationJob,
  PaginationStrategy,
  Paginator,
  Refusal,
} from "../pagination/strategy.js";
import { literalOf } from "../query/literal.js";
import { argumentValue, HIDDEN, responseKey, withArguments, type Field } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import { fieldOf } from "../schema/model.js";
import { ValidationError } from "../selection/errors.js";
import type { Steps } from "./steps.js";

/** The blocks in the first request, which shows how large a result is, and in any other. */
export const FIRST_WIDTH = 8;
const WIDTH = 64;
/** The rows that a request aims for. While twice as many are held, only the next step is fetched. */
const ROWS = 12_000;

/** The query at one block, under way. */
interface Reading {
  readonly block: number;
  readonly paginator: Paginator;
  /** Its requests that were refused along with others, to be sent again. */
  readonly returned: PageRequest[];
  result?: Page | undefined;
}

/** One reading's part of a request. */
interface Share {
  readonly reading: Reading;
  readonly request: PageRequest;
  /** What its response keys start with. */
  readonly prefix: string;
}

/**
 * Pages a query at the block of each step, and gives each step's whole result as one page. Every
 * block has a paginator of its own, and their requests travel together under aliases.
 */
export class Series implements Paginator {
  readonly #job: PaginationJob;
  readonly #strategy: PaginationStrategy;
  readonly #steps: Steps;
  /** The block that the call is pinned to, which a field gets by naming none. */
  readonly #pinned: number;
  /** The root fields that follow the steps. */
  readonly #moving: readonly Field[];
  /** The reading of each step at the start of the queue. Neighbours at one block share theirs. */
  readonly #readings: Reading[] = [];
  readonly #inFlight = new Map<PageRequest, readonly Share[]>();
  /** The most readings in a request. A refusal lowers it for good. */
  #width: number;
  /** The rows of the largest reading in the last response. */
  #weight: number | undefined;
  #rows = 0;

  constructor(job: PaginationJob, strategy: PaginationStrategy, steps: Steps, pinned: number) {
    this.#job = job;
    this.#strategy = strategy;
    this.#steps = steps;
    this.#pinned = pinned;
    this.#moving = movingFields(job);
    // A failed subgraph denies every aliased `_meta`, and each further block needs one.
    this.#width = job.fields.some(allowsErrors) ? 1 : WIDTH;
  }

  get rows(): number {
    return this.#rows;
  }

  /** How long the queue of steps should be before the next request. */
  get wanted(): number {
    const { length } = this.#readings;
    return length > this.#batch ? length : length + this.#batch;
  }

  next(): PageRequest | undefined {
    const held = [...new Set(this.#readings)].reduce((sum, it) => sum + rowsOf(it), 0);
    const isFull = held > 2 * ROWS;
    if (!isFull) this.#open();

    const parts: Omit<Share, "prefix">[] = [];
    let load = 0;
    for (const reading of new Set(isFull ? this.#readings.slice(0, 1) : this.#readings)) {
      if (resultOf(reading)) continue;
      const weight = Math.max(this.#weight ?? 0, rowsOf(reading));
      if (parts.length === this.#width || (parts.length && load + weight > ROWS)) break;
      const request = reading.returned.shift() ?? reading.paginator.next();
      if (!request) continue;
      parts.push({ reading, request });
      load += weight;
    }
    if (!parts.length) return undefined;

    const shares = parts.map((part, index) => ({
      ...part,
      prefix: parts.length > 1 ? `${HIDDEN}step${index}_` : "",
    }));
    const selections = shares.flatMap(({ request, prefix }) =>
      fieldsOf(request).map((it) => (prefix ? { ...it, alias: prefix + responseKey(it) } : it)),
    );
    const request = { selections };
    this.#inFlight.set(request, shares);
    return request;
  }

  receive(request: PageRequest, data: WireObject): void {
    const shares = this.#inFlight.get(request)!;
    this.#inFlight.delete(request);
    for (const { reading, request: own, prefix } of shares) {
      const keys = fieldsOf(own).map(responseKey);
      const before = rowsOf(reading);
      reading.paginator.receive(own, Object.fromEntries(keys.map((it) => [it, data[prefix + it]])));
      this.#rows += rowsOf(reading) - before;
    }
    this.#weight = Math.max(...shares.map(({ reading }) => rowsOf(reading)));
  }

  take(): Page | undefined {
    const result = this.#readings[0] && resultOf(this.#readings[0]);
    if (!result) return undefined;
    this.#readings.shift();
    this.#steps.shift();
    return { data: result.data, last: this.#steps.ended && !this.#steps.queue.length };
  }

  retry(request: PageRequest, refusal: Refusal): boolean {
    const shares = this.#inFlight.get(request)!;
    const { kind, limit = 1, actual = 4 } = refusal;
    let returned = shares;
    if (shares.length === 1 || kind === "first" || kind === "skip") {
      returned = shares.filter((it) => !it.reading.paginator.retry?.(it.request, refusal));
      if (returned.length === shares.length) return false;
    } else {
      // The size in an error is only as far as the server got, so at least half goes.
      const fitting = Math.floor(shares.length * Math.min(limit / actual, 0.5));
      this.#width = Math.max(Math.min(fitting, this.#width), 1);
    }
    for (const { reading, request: own } of returned) reading.returned.push(own);
    return this.#inFlight.delete(request);
  }

  /** How many steps to start together. */
  get #batch(): number {
    const fitting = this.#weight === undefined ? FIRST_WIDTH : Math.floor(ROWS / this.#weight);
    return Math.max(Math.min(fitting, this.#width), 1);
  }

  /** Starts the next steps once there is room for a request's worth, or each would travel alone. */
  #open(): void {
    const { queue, ended } = this.#steps;
    const { length } = this.#readings;
    if (length && !ended && queue.length < this.wanted) return;
    for (const { block } of queue.slice(length, this.wanted)) {
      const previous = this.#readings.at(-1);
      this.#readings.push(previous?.block === block ? previous : this.#read(block));
    }
  }

  #read(block: number): Reading {
    const job = this.#job;
    const argument = { name: "block", value: literalOf({ number: block }) };
    const originals = new Map(
      job.fields.map((field) => {
        const moves = block !== this.#pinned && this.#moving.includes(field);
        return [moves ? withArguments(field, [argument]) : field, field];
      }),
    );
    const paginator = this.#strategy.start({
      ...job,
      fields: [...originals.keys()],
      partOf: (field) => job.partOf(originals.get(field) ?? field),
      delivery: "result",
    });
    return { block, paginator, returned: [] };
  }
}

/** The root fields that take a block and have none of their own. */
function movingFields({ schema, fields }: PaginationJob): Field[] {
  const root = schema.type(schema.compact.query);
  const moving = fields.filter(({ name, arguments: args }) => {
    const own = argumentValue(args, "block");
    const hasOwn = own?.kind === "object" && own.fields.length > 0;
    return !hasOwn && fieldOf(root, name)?.arguments.has("block");
  });
  if (!moving.length) {
    throw new ValidationError(
      "Every root field has a block of its own, so no step of the history would differ",
      " Leave block out of the query.",
    );
  }
  const open = moving.find(({ arguments: args }) => {
    const current = argumentValue(args, "current");
    return current?.kind === "enum" && current.value === "include";
  });
  if (open) {
    throw new ValidationError(
      `history cannot read ${responseKey(open)} with current: "include", as at a past block the ` +
        "server leaves out an open bucket that has closed since",
      " Leave current out.",
    );
  }
  return moving;
}

function resultOf(reading: Reading): Page | undefined {
  return (reading.result ??= reading.paginator.take());
}

function rowsOf({ paginator }: Reading): number {
  return paginator.rows ?? 0;
}

function fieldsOf({ selections }: PageRequest): readonly Field[] {
  return selections as readonly Field[];
}
