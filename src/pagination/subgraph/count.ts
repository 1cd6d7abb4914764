import { HIDDEN, responseKey, type Field } from "../../query/tree.js";
import { TYPENAME } from "../../query/synthetics.js";
import type { WireObject } from "../../query/wire.js";
import { fieldOf } from "../../schema/model.js";
import { FREE, type Cost } from "../cost.js";
import { Sizer, type Caps } from "../sizer.js";
import {
  PaginationError,
  type PageRequest,
  type PaginationJob,
  type Paginator,
  type Refusal,
} from "../strategy.js";
import { narrow, windowed, without } from "./arguments.js";
import { divideFilter } from "./divide-filter.js";
import { LIST_BYTES } from "./inline.js";
import { cursorOf, orderOf, withKeys, type Cursor, type Order } from "./order.js";
import { Pager } from "./pager.js";
import { sourcesOf, type Source } from "./sources.js";

/** The rows that one probe passes over. Postgres walks them, so more could time out. */
const LONGEST_HOP = 20_000;
/** The probes in a request that searches for the end. */
const PROBES = 12;
/** The most rows that are fetched in order to count them. */
const WINDOW = 50;

/** A cursor that stands after so many rows of a list. */
export type Fence = readonly [rows: number, after: Cursor];

/** The length of a list, and the fences that were passed on the way, in order. */
export interface Tally {
  readonly rows: number;
  readonly fences: readonly Fence[];
}

/** A paginator that gives no pages, but a tally once it is finished. */
export interface Counter extends Omit<Paginator, "take"> {
  tally(): Tally | undefined;
}

/** Counts the rows of a root list, whatever its `first` and `skip`, up to `most`. */
export function startCounting(job: PaginationJob, list: Field, most: number): Counter {
  const field = { ...without(list, "first", "skip"), selections: [TYPENAME] };
  const start = (): Counter => {
    const { schema } = job;
    const member = fieldOf(schema.type(schema.compact.query), field.name)!;
    const order = orderOf(schema, member, field);
    const sizer = new Sizer(job);
    const { parts, obstacle } = divideFilter(schema, member, field, sizer.caps.bytes);
    const [source, another] = sourcesOf(schema, member, parts, order).flat();
    const canHop = source!.seek?.contiguous && !another && !obstacle;
    return canHop
      ? new Hopper(source!, order, sizer, most)
      : countByPaging(job, field, order, most);
  };
  let counter = start();
  return {
    get rows() {
      return counter.rows;
    },
    next: () => counter.next(),
    receive: (request, data, elapsed) => counter.receive(request, data, elapsed),
    tally: () => counter.tally(),
    retry(request, refusal) {
      const isRetried = counter.retry!(request, refusal);
      // A lower cap on bytes may call for the filter to be divided.
      if (isRetried && refusal.kind === "bytes" && counter instanceof Hopper) counter = start();
      return isRetried;
    },
  };
}

/** Where lanes have to be merged or there is no cursor, every row's key is read. */
function countByPaging(job: PaginationJob, field: Field, order: Order, most: number): Counter {
  const fields = [windowed(field, most)];
  const pager = new Pager({ ...job, fields, delivery: "rows" }, { name: "count", parallel: true });
  const fences: Fence[] = [];
  let rows = 0;
  return {
    get rows() {
      return rows;
    },
    next: () => pager.next(),
    receive: (request, data, elapsed) => pager.receive(request, data, elapsed),
    retry: (request, refusal) => pager.retry(request, refusal),
    tally() {
      for (let page; (page = pager.take());) {
        const keys = page.data[responseKey(field)] as WireObject[];
        const cursor = keys.length ? cursorOf(order, keys.at(-1)!) : null;
        rows += keys.length;
        if (cursor) fences.push([rows, cursor]);
        if (page.last) return { rows, fences };
      }
    },
  };
}

/** Asks for `first` rows, `skip` rows after the last fence. */
interface Probe {
  readonly skip: number;
  readonly first: number;
}

/** Hops over a list one row in thousands, and then searches the last hop for its end. */
class Hopper implements Counter {
  /** The list has at least this many rows, and at most `#most`. */
  rows = 0;
  #most: number;
  readonly #source: Source;
  readonly #order: Order;
  readonly #sizer: Sizer;
  readonly #fences: Fence[] = [];
  #asked: { readonly probes: readonly Probe[]; readonly caps: Caps } | undefined;

  constructor(source: Source, order: Order, sizer: Sizer, most: number) {
    this.#source = source;
    this.#order = order;
    this.#sizer = sizer;
    this.#most = most;
  }

  next(): PageRequest | undefined {
    if (this.#asked || this.rows >= this.#most) return undefined;
    const probes = this.#plan();
    this.#asked = { probes, caps: this.#sizer.caps };
    const { field, keys, seek } = this.#source;
    const [stretch] = seek!.after(this.#fences.at(-1)?.[1] ?? null);
    const list = { ...narrow(field, keys, stretch!.filter), selections: withKeys(this.#order, []) };
    const selections = probes.map(({ skip, first }, index) => ({
      ...windowed(list, first, skip),
      alias: `${HIDDEN}${index}`,
    }));
    return { selections };
  }

  receive(_: PageRequest, data: WireObject, elapsed?: number): void {
    const { probes } = this.#asked!;
    const base = this.rows;
    const seen = new Set([String(this.#fences.at(-1)?.[1])]);
    probes.forEach(({ skip, first }, index) => {
      const rows = data[`${HIDDEN}${index}`] as WireObject[];
      const end = base + skip + rows.length;
      if (rows.length < first) this.#most = Math.min(this.#most, end);
      if (!rows.length) return;
      const cursor = cursorOf(this.#order, rows.at(-1)!);
      if (!cursor || end > this.#most || seen.size === seen.add(String(cursor)).size) {
        const reason = "the server contradicted itself. Try again, or use another endpoint.";
        throw new PaginationError(responseKey(this.#source.field), "count", reason);
      }
      this.rows = end;
      this.#fences.push([end, cursor]);
    });
    this.#sizer.answered(costOf(probes), elapsed);
    this.#asked = undefined;
  }

  retry(_: PageRequest, refusal: Refusal): boolean {
    const { probes, caps } = this.#asked!;
    const cost = costOf(probes);
    const isRetried = this.#sizer.refused(cost, caps, cost.rows > 1 || cost.skip > 0, refusal);
    if (isRetried) this.#asked = undefined;
    return isRetried;
  }

  tally(): Tally | undefined {
    return this.rows < this.#most ? undefined : { rows: this.rows, fences: this.#fences };
  }

  #plan(): Probe[] {
    const sizer = this.#sizer;
    const unknown = this.#most - this.rows;
    const reach = Math.min(sizer.stride, LONGEST_HOP);
    const pageUnder = ({ first }: Caps): Probe => ({
      skip: 0,
      first: Math.min(first, WINDOW, unknown),
    });
    const page = pageUnder(sizer.fit((caps) => costOf([pageUnder(caps)])));
    // Most lists are short, and take only the first request.
    if (!this.rows || unknown <= page.first || reach < page.first) return [page];
    if (unknown > reach + 1) return [{ skip: reach, first: 1 }];
    const probesOf = (length: number): Probe[] =>
      Array.from({ length }, (_, index) => ({
        skip: Math.floor((unknown * (index + 1)) / (length + 1)),
        first: 1,
      }));
    let count = Math.min(PROBES, sizer.windows, unknown - 1);
    while (count > 1 && !sizer.allows(costOf(probesOf(count)))) count--;
    return probesOf(count);
  }
}

function costOf(probes: readonly Probe[]): Cost {
  const rows = probes.reduce((sum, { first }) => sum + first, 0);
  const [windows, skip] = [probes.length, probes.at(-1)!.skip];
  return {
    ...FREE,
    complexity: rows,
    values: 3 * rows,
    bytes: windows * LIST_BYTES,
    windows,
    rows,
    skip,
  };
}
