import type { PaginationStrategy } from "../strategy.js";
import { PONDER, RELAY, type Dialect } from "./dialects.js";
import { ConnectionPaginator } from "./paginator.js";

function strategy(dialect: Dialect): PaginationStrategy {
  const { name, pageSize } = dialect;
  return { name, pageSize, start: (job) => new ConnectionPaginator({ ...job, dialect }) };
}

/** Pages through Relay connections. The default for a schema that has them. */
export const relayStrategy = /* @__PURE__ */ strategy(RELAY);

/** Pages through Ponder's lists. The default for a schema that has them. */
export const ponderStrategy = /* @__PURE__ */ strategy(PONDER);
