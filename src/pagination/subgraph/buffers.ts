import type { Sizer } from "../sizer.js";
import type { PaginationJob } from "../strategy.js";
import { costOf } from "./inline.js";
import type { List } from "./list.js";
import { countRows } from "./plan.js";

/** A stream fetches ahead by this many pages, or by this many values if that is less. */
const PAGES_AHEAD = 24;
const VALUES_AHEAD = 240_000;

/** How many rows a stream may hold or have asked for, at every depth, and how many more that leaves. */
export interface Buffer {
  readonly size: number;
  free: number;
}

/** The buffer of each stream that has open lists. */
export function buffersOf(
  { schema }: PaginationJob,
  { caps }: Sizer,
  open: readonly List[],
): Map<List, Buffer> {
  const buffers = new Map<List, Buffer>();
  for (const { stream, lanes, weight = 1 } of open) {
    if (!stream) continue;
    let buffer = buffers.get(stream);
    if (!buffer) {
      const { member, field } = stream.branch;
      const row = costOf(schema, schema.type(member.type), field.selections, { ...caps, first: 1 });
      const size = Math.min(PAGES_AHEAD * caps.first, VALUES_AHEAD / row.values);
      buffers.set(stream, (buffer = { size, free: size - countRows(stream.branch, stream.rows) }));
    }
    for (const { held } of lanes) buffer.free -= held * weight;
  }
  return buffers;
}
