import type { PaginationStrategy } from "./strategy.js";
import { Pager } from "./subgraph/pager.js";
import type { Policy } from "./subgraph/scheduler.js";

function strategy(policy: Policy): PaginationStrategy {
  return { name: policy.name, start: (job) => new Pager(job, policy) };
}

/** The default for a subgraph: several pages in each request, and several requests in flight. */
export const parallelStrategy = /* @__PURE__ */ strategy({ name: "parallel", parallel: true });

/** One page of one list at a time, depth first: a row's lists are finished before the next row's. */
export const legacyStrategy = /* @__PURE__ */ strategy({ name: "legacy" });

/** One request at a time, level by level: it holds a page of each list on the outermost open level. */
export const shallowStrategy = /* @__PURE__ */ strategy({ name: "shallow", byLevel: true });
