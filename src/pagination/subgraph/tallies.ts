// Strategies that count a job's root list in place of fetching it.
import { ALL, responseKey, type Field } from "../../query/tree.js";
import { fieldOf } from "../../schema/model.js";
import { extentOf } from "../extent.js";
import type { Page, PaginationJob, PaginationStrategy, Paginator } from "../strategy.js";
import { startCounting, type Tally } from "./count.js";
import { END, storeMark } from "./marks.js";

/** Reports the number of rows. Its result has one row if there are any, with only its type's name. */
export function countStrategy(report: (rows: number) => void): PaginationStrategy {
  const start = (job: PaginationJob): Paginator =>
    afterCounting(job, ALL, ({ rows }) => {
      report(rows);
      return [{ data: dataOf(job, rows ? [{ __typename: "" }] : []), last: true }];
    });
  return { name: "count", start };
}

/** Gives a page with no rows for each shard, whose position is where that shard starts and ends. */
export function shardStrategy(shards: number): PaginationStrategy {
  function start(job: PaginationJob): Paginator {
    const { schema, fields } = job;
    const [field] = fields as [Field];
    const member = fieldOf(schema.type(schema.compact.query), field.name)!;
    const { skip, count, fallback = count } = extentOf(member, field)!;
    return afterCounting(job, Math.min(skip + count, ALL), ({ rows: all, fences }) => {
      const length = Math.max(Math.min(all - skip, fallback), 0);
      const offsetOf = (shard: number): number => Math.ceil((length * shard) / shards);
      return Array.from({ length: shards }, (_, shard): Page => {
        const [rows, end] = [offsetOf(shard), offsetOf(shard + 1)];
        const [passed = 0, after = null] = fences.findLast(([it]) => it <= skip + rows) ?? [];
        // The last shard takes the row too that shows whether the default cut the list short.
        const last = end === length ? Math.min(all - skip, count) : end;
        const mark = rows < end ? { rows, after, skip: skip + rows - passed, end: last } : END;
        const position = fields.map((it) => [responseKey(it), storeMark(mark)]);
        return { data: dataOf(job, []), position, last: shard === shards - 1 };
      });
    });
  }
  return { name: "shards", start };
}

function afterCounting(
  job: PaginationJob,
  most: number,
  pagesOf: (tally: Tally) => Page[],
): Paginator {
  const counter = startCounting(job, job.fields[0]!, most);
  let pages: Page[] | undefined;
  return {
    get rows() {
      return counter.rows;
    },
    next: () => (pages ? undefined : counter.next()),
    receive: counter.receive,
    retry: counter.retry,
    take() {
      const tally = pages ? undefined : counter.tally();
      return (pages ??= tally && pagesOf(tally))?.shift();
    },
  };
}

function dataOf({ fields }: PaginationJob, rows: readonly object[]): Page["data"] {
  return Object.fromEntries(fields.map((field) => [responseKey(field), rows]));
}
