import { InfiniteQueryObserver, QueryClient } from "@tanstack/query-core";
import { createClient, metadataOf, tokenUnits } from "typed-subgraph";
import { infiniteQueryOptions } from "typed-subgraph/tanstack";
import { paths, query } from "./dex.js";

const units = tokenUnits(paths.Swap.amount, paths.Swap.pool.token0.decimals);

const latest = query((q) =>
  q.swaps({ first: Infinity, orderBy: "index", orderDirection: "desc" }, (s) =>
    s.index.side.$with({ units }).pool((p) => p.token0((t) => t.symbol)),
  ),
);

const client = createClient({ url: import.meta.env.VITE_SUBGRAPH_URL });
const observer = new InfiniteQueryObserver(new QueryClient(), {
  ...infiniteQueryOptions(client, latest, { pageSize: 20 }),
  refetchInterval: 2000,
});

const status = document.querySelector("#status")!;
const body = document.querySelector("tbody")!;
const more = document.querySelector("button")!;

more.addEventListener("click", () => void observer.fetchNextPage());

observer.subscribe(({ data, error, hasNextPage }) => {
  if (error) status.textContent = error.message;
  if (error || !data) return;
  status.textContent = `At block ${metadataOf(data.pages[0]!.data).block!.number}`;
  more.hidden = !hasNextPage;
  body.replaceChildren();
  for (const swap of data.pages.flatMap((page) => page.data.swaps)) {
    const row = body.insertRow();
    for (const cell of [swap.index, swap.side, swap.units, swap.pool.token0.symbol]) {
      row.insertCell().textContent = String(cell);
    }
  }
});
