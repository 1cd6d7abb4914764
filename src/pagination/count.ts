import { HIDDEN, responseKey, type Field } from "../query/tree.js";
import { fieldOf } from "../schema/model.js";
import { orderOf, type Cursor } from "./order.js";
import { windowed } from "./sizing.js";
import { withArguments } from "../query/tree.js";
import {
  PaginationError,
  type PageRequest,
  type PaginationJob,
  type PaginationStrategy,
  type Paginator,
} from "./strategy.js";
import type { WireObject } from "../query/wire.js";

/** The rows that one probe passes over. Postgres walks them, so more could time out. */
const LONGEST_HOP = 20_000;
/** The probes in a request that searches for the end. */
const PROBES = 12;
/** The most rows that are fetched in order to count them. */
const WINDOW = 50;

/** Asks for `first` rows, `skip` rows after the cursor. */
interface Probe {
  readonly skip: number;
  readonly first: number;
}

/** Counts a job's one list in place of fetching it, and reports the number. */
export function countStrategy(report: (rows: number) => void): PaginationStrategy {
  return { name: "count", start: (job) => startCounting(job, report) };
}

/** Hops over the list one row in thousands, and then searches the last hop for its end. */
function startCounting(job: PaginationJob, report: (rows: number) => void): Paginator {
  const { schema, fields, limits } = job;
  const [field] = fields as [Field];
  const member = fieldOf(schema.type(schema.compact.query), field.name)!;
  const order = orderOf(schema, member, field);
  const keys = { ...field, selections: order.withKeys([]) };
  /** The list has at least `least` rows and at most `most`. `cursor` stands after row `base`. */
  let [least, most, base] = [0, Infinity, 0];
  let cursor: Cursor | undefined;
  let hop = LONGEST_HOP;
  let asked: Probe[] | undefined;

  function plan(): Probe[] {
    const reach = Math.min(limits.skip ?? Infinity, least - base + hop);
    const window = Math.min(WINDOW, limits.first ?? Infinity, job.pageSize);
    const start = least - base;
    if (start > reach) {
      const first = Math.min(limits.first ?? Infinity, job.pageSize);
      if (start < reach + first) return [{ skip: reach, first }];
      const reason = `it has no cursor, and the server caps skip at ${reach}. Narrow it.`;
      throw new PaginationError(responseKey(field), "count", reason);
    }
    // Most lists are short, and take only the first request.
    if (!least && most === Infinity) return [{ skip: 0, first: window }];
    if (most - least < window) return [{ skip: start, first: window }];
    if (most === Infinity) return [{ skip: reach, first: reach < window ? window : 1 }];
    const step = (Math.min(most - base, reach) - start) / (PROBES + 1);
    return Array.from({ length: PROBES }, (_, index) => ({
      skip: start + Math.floor(step * (index + 1)),
      first: 1,
    }));
  }

  return {
    get rows() {
      return least;
    },
    next(): PageRequest | undefined {
      if (asked || least >= most) return undefined;
      asked = plan();
      const list = withArguments(keys, order.after(cursor)[0]!.arguments);
      const selections = asked.map(({ skip, first }, index) => ({
        ...windowed(list, first, skip),
        alias: `${HIDDEN}${index}`,
      }));
      return { selections };
    },
    receive(_, data) {
      const [from, before] = [base, cursor];
      asked!.forEach(({ skip, first }, index) => {
        const rows = data[`${HIDDEN}${index}`] as WireObject[];
        const end = from + skip + rows.length;
        if (rows.length < first) most = Math.min(most, end);
        if (!rows.length) return;
        least = Math.max(least, end);
        if (order.contiguous) [base, cursor] = [end, order.cursorOf(rows.at(-1)!)];
      });
      if (least > most || (base > from && String(cursor) === String(before))) {
        const reason = "the server contradicted itself. Try again, or use another endpoint.";
        throw new PaginationError(responseKey(field), "count", reason);
      }
      asked = undefined;
    },
    retry(_, { kind, limit = Infinity }) {
      const isOver = (it: Probe): boolean =>
        (kind === "first" || kind === "skip") && it[kind] > limit;
      const isSlow =
        kind === "timeout" && asked!.some(({ skip }) => skip > least - base) && hop > WINDOW;
      if (!isSlow && !asked!.some(isOver)) return false;
      if (isSlow) hop = Math.ceil(hop / 4);
      asked = undefined;
      return true;
    },
    take() {
      if (least < most) return undefined;
      report(least);
      return { data: { [responseKey(field)]: [] }, last: true };
    },
  };
}
