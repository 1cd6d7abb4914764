"use client";

import { useQuery, useQueryClient } from "@tanstack/react-query";
import { metadataOf } from "typed-subgraph";
import { topPools } from "../lib/queries";

/** Reads a query that the server has prefetched. */
export function Pools() {
  const cache = useQueryClient();
  // Equal rows at a newer block are the same object, so it is `dataUpdatedAt` that renders the block.
  const { data, error, dataUpdatedAt } = useQuery(topPools);
  if (!data) return <p>{error?.message ?? "Loading…"}</p>;

  return (
    <section id="pools">
      <table data-updated={dataUpdatedAt}>
        <caption>Fees earned, at block {metadataOf(data).block?.number}</caption>
        <tbody>
          {data.pools.map((pool) => (
            <tr key={pool.id}>
              <td>{pool.id}</td>
              <td>{String(pool.volume.times(pool.fee).div(1e6))}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <button onClick={() => cache.invalidateQueries({ queryKey: ["typed-subgraph"] })}>
        Refresh
      </button>
    </section>
  );
}
