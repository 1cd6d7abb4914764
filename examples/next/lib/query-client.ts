import { QueryClient } from "@tanstack/react-query";
import { deserializeData, serializeData } from "typed-subgraph/tanstack";

export function createQueryClient() {
  return new QueryClient({
    defaultOptions: {
      queries: { staleTime: 60_000 },
      dehydrate: { serializeData },
      hydrate: { deserializeData },
    },
  });
}
