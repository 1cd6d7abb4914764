"use client";

import { useInfiniteQuery } from "@tanstack/react-query";
import { memo } from "react";
import { latestSwaps } from "../lib/queries";

/** A row that a refetch did not change is the same object, and does not render again. */
const Row = memo(function Row({ swap }: { swap: { index: number; amount: bigint } }) {
  return (
    <tr>
      <td>{swap.index}</td>
      <td>{String(swap.amount / 1000n)}</td>
    </tr>
  );
});

/** The server sends the first page, and the browser reads the next ones at the same block. */
export function Swaps() {
  const { data, error, hasNextPage, fetchNextPage } = useInfiniteQuery(latestSwaps);
  if (!data) return <p>{error?.message ?? "Loading…"}</p>;

  return (
    <section id="swaps">
      <table>
        <caption>Latest swaps, in thousands</caption>
        <tbody>
          {data.pages
            .flatMap((page) => page.data.swaps)
            .map((swap) => (
              <Row key={swap.id} swap={swap} />
            ))}
        </tbody>
      </table>
      {hasNextPage && <button onClick={() => fetchNextPage()}>Older</button>}
    </section>
  );
}
