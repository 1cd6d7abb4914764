import { dehydrate, HydrationBoundary } from "@tanstack/react-query";
import { toPlain } from "typed-subgraph";
import { client, latestSwaps, tokens, topPools } from "../lib/queries";
import { createQueryClient } from "../lib/query-client";
import { Pools } from "./pools";
import { Swaps } from "./swaps";
import { Tokens } from "./tokens";

export const dynamic = "force-dynamic";

export default async function Page() {
  const cache = createQueryClient();
  const [result] = await Promise.all([
    client.execute(tokens),
    cache.prefetchQuery(topPools),
    cache.prefetchInfiniteQuery(latestSwaps),
  ]);

  return (
    <main>
      <h1>Exchange</h1>
      {/* React would turn an entity's values into strings in any case. This way the types say so. */}
      <Tokens rows={toPlain(result.tokens)} />
      <HydrationBoundary state={dehydrate(cache)}>
        <Pools />
        <Swaps />
      </HydrationBoundary>
    </main>
  );
}
