import type { Environment } from "./start-stack.js";

const caps = (first: number, skip: number): Environment => ({
  GRAPH_GRAPHQL_MAX_FIRST: String(first),
  GRAPH_GRAPHQL_MAX_SKIP: String(skip),
});

/** The limits that operators set, as graph-node's environment. */
export const limits = {
  unlimited: caps(1_000_000, 1_000_000),
  standard: caps(1000, 5000),
  capped: caps(50, 100),
  strict: {
    ...caps(1000, 5000),
    GRAPH_GRAPHQL_MAX_COMPLEXITY: "5000",
    GRAPH_GRAPHQL_ERROR_RESULT_SIZE: "100000",
  },
  /** With the result cache off, so that a second run is no quicker than the first. */
  bench: { ...caps(1000, 5000), GRAPH_CACHED_SUBGRAPH_IDS: "none" },
} satisfies Record<string, Environment>;
