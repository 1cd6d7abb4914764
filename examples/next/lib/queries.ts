import { createClient } from "typed-subgraph";
import { infiniteQueryOptions, queryOptions } from "typed-subgraph/tanstack";
import { query, Token } from "./dex";

export const client = createClient({ url: process.env.NEXT_PUBLIC_SUBGRAPH_URL! });

/** The server and the browser each have a client. One scope gives them the same keys. */
const scope = "dex";

export const tokenRow = Token.select((t) => t.id.symbol.totalSupply);

export const tokens = query((q) =>
  q.tokens({ first: 5, where: { totalSupply_not: null } }, tokenRow),
);

export const topPools = queryOptions(
  client,
  query((q) =>
    q.pools({ first: 5, orderBy: "volume", orderDirection: "desc" }, (p) => p.id.volume.fee),
  ),
  { scope },
);

export const latestSwaps = infiniteQueryOptions(
  client,
  query((q) =>
    q.swaps(
      { first: Infinity, orderBy: "index", orderDirection: "desc" },
      (s) => s.id.index.amount,
    ),
  ),
  { scope, pageSize: 10 },
);
