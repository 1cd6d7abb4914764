// What counting 100,000 rows downloads, beside downloading their ids.
import { count, createClient, type Progress } from "typed-subgraph";
import { paths, query } from "../generated/dex.js";
import { round } from "./measure.js";
import { withBenchServer } from "./server.js";

async function measure(task: (onProgress: (progress: Progress) => void) => Promise<number>) {
  let last!: Progress;
  const start = performance.now();
  const rows = await task((progress) => (last = progress));
  return {
    rows,
    requests: last.requests,
    bytes: last.bytes,
    seconds: round((performance.now() - start) / 1000),
  };
}

await withBenchServer(async (url) => {
  const ids = query((q) => q.swaps({ first: Infinity }, (s) => s.id));
  const counted = await measure((onProgress) =>
    count(createClient({ url }), paths.Query.swaps, { onProgress }),
  );
  const listed = await measure(
    async (onProgress) => (await createClient({ url }).execute(ids, { onProgress })).swaps.length,
  );
  if (counted.rows !== listed.rows) throw new Error("The count differs from the number of ids.");
  console.table({ count: counted, "all ids": listed });
});
