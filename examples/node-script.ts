// Reads every swap, and adds up those of the three busiest pools without rounding.
//   SUBGRAPH_URL=… npx tsx examples/node-script.ts
import { createClient, metadataOf } from "typed-subgraph";
import { query, Token } from "../generated/dex.js";

const symbol = Token.select((t) => t.symbol);

const busiest = query((q) =>
  q.pools({ first: 3, orderBy: "volume", orderDirection: "desc" }, (p) =>
    p.id.token0(symbol).token1(symbol),
  ),
);
const everySwap = query((q) =>
  q.swaps({ first: Infinity, orderBy: "timestamp" }, (s) => s.amount.pool((p) => p.id)),
);

const client = createClient({ url: process.env.SUBGRAPH_URL! });
const result = await client.execute(everySwap);
const { block, requests } = metadataOf(result);
const { pools } = await client.execute(busiest, { block: block!.number });

console.table(
  pools.map(({ id, token0, token1 }) => {
    const swaps = result.swaps.filter(({ pool }) => pool.id === id);
    const total = swaps.reduce((sum, { amount }) => sum + amount, 0n);
    return { pair: `${token0.symbol}/${token1.symbol}`, swaps: swaps.length, total };
  }),
);
console.log(
  `Read ${result.swaps.length} swaps in ${requests} requests, at block ${block!.number}.`,
);
