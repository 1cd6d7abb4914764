import { query } from "../../generated/dex.js";

/** The query of `fixtures/checkpoint-1.json`. Changing it would make that another query's. */
export const nested = query((q) =>
  q.pools({ first: 1000, orderBy: "fee" }, (p) =>
    p.id.swaps({ first: 5000, orderBy: "memo", orderDirection: "desc" }, (s) => s.index),
  ),
);
