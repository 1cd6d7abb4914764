import type { Arrival, Lane } from "./lane.js";
import { compareCursors, cursorOf, type Cursor, type Order } from "./order.js";

/** Takes from the lanes, in order, the rows that nothing still to come can precede. */
export function mergeLanes(lanes: readonly Lane[], order: Order): Arrival[] {
  if (lanes.length === 1) return lanes[0]!.rows.splice(0);
  const placeOf = ({ row }: Arrival): Cursor => cursorOf(order, row)!;
  let frontier: Cursor | undefined;
  for (const { state, rows } of lanes) {
    if (state === "done") continue;
    if (!rows.length) return [];
    const last = placeOf(rows.at(-1)!);
    if (!frontier || compareCursors(order, last, frontier) < 0) frontier = last;
  }
  return lanes
    .flatMap(({ rows }) => {
      const end = frontier
        ? rows.findIndex((it) => compareCursors(order, placeOf(it), frontier) > 0)
        : -1;
      return rows.splice(0, end < 0 ? rows.length : end);
    })
    .map((arrival) => ({ arrival, place: placeOf(arrival) }))
    .sort((a, b) => compareCursors(order, a.place, b.place))
    .map(({ arrival }) => arrival);
}
