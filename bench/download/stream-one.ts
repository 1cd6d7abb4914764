// Streams every swap with 14 fields and two references, and prints the count and the peak memory.
//   node --max-old-space-size=64 stream-one.ts URL
import { createClient } from "typed-subgraph";
import { query } from "../../generated/dex.js";

const wide = query((q) =>
  q.swaps({ first: Infinity }, (s) =>
    s.id.index.timestamp.executedAt.blockNumber.amount.amount0.amount1.side.exactInput.tick.nonce.sender.memo
      .pool((p) => p.id.fee)
      .referrer((t) => t.id.label),
  ),
);

const start = performance.now();
let [rows, heap] = [0, 0];
for await (const swap of createClient({ url: process.argv[2]! }).rows(wide)) {
  if (swap.id && ++rows % 1000 === 0) heap = Math.max(heap, process.memoryUsage().heapUsed);
}
const seconds = (performance.now() - start) / 1000;
console.log(JSON.stringify({ rows, seconds, "peak heap MB": Math.round(heap / 2 ** 20) }));
