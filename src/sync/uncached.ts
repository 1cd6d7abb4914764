import type { PageRequest, PaginationStrategy } from "../pagination/strategy.js";
import { responseKey, type Field } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";

/**
 * Gives a strategy's requests aliases that no earlier read had. graph-node caches an answer by the
 * query and the block as it was asked for, and a reorg clears nothing, so a repeated request can get
 * the rows of a lost fork.
 */
export function uncached(strategy: PaginationStrategy): PaginationStrategy {
  return {
    name: strategy.name,
    start(job) {
      const paginator = strategy.start(job);
      const tag = Math.random().toString(36).slice(2, 8);
      const aliasOf = (field: Field): string => `${responseKey(field)}_${tag}`;
      const originals = new WeakMap<PageRequest, PageRequest>();
      return {
        next() {
          const original = paginator.next();
          if (!original) return undefined;
          const selections = fieldsOf(original).map((it) => ({ ...it, alias: aliasOf(it) }));
          const request = { selections };
          originals.set(request, original);
          return request;
        },
        receive(request, data, elapsed) {
          const original = originals.get(request)!;
          const entries = fieldsOf(original).map((it) => [responseKey(it), data[aliasOf(it)]]);
          paginator.receive(original, Object.fromEntries(entries) as WireObject, elapsed);
        },
        retry: (request, refusal) => paginator.retry?.(originals.get(request)!, refusal) ?? false,
        get rows() {
          return paginator.rows;
        },
        take: () => paginator.take(),
      };
    },
  };
}

function fieldsOf({ selections }: PageRequest): readonly Field[] {
  return selections as readonly Field[];
}
