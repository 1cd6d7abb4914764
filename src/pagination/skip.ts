import { asksForAll, responseKey, type Field, type Selection } from "../query/tree.js";
import { BadPosition, PaginationError, type PaginationStrategy } from "./strategy.js";
import type { WireObject } from "../query/wire.js";

/** No pagination: each document is sent once, as it is. The default for an API that is no subgraph. */
export const skipStrategy: PaginationStrategy = {
  name: "skip",
  start({ fields, partOf, resume }) {
    if (resume) throw new BadPosition("needs a strategy that pages. Leave skipStrategy out");
    refuseAll(fields, "skip", "it sends one request");
    const parts = [...new Set(fields.map(partOf))];
    const data: WireObject = {};
    let waiting = parts.length;
    return {
      next() {
        const part = parts.shift();
        if (part === undefined) return undefined;
        return { selections: fields.filter((field) => partOf(field) === part) };
      },
      receive(_, response) {
        Object.assign(data, response);
        waiting--;
      },
      take: () => (waiting ? undefined : { data, last: true }),
      get rows() {
        return Object.values(data).flatMap((value) => (Array.isArray(value) ? value : [])).length;
      },
    };
  },
};

/** Refuses `Infinity`: many servers answer a count beyond their cap with fewer rows and no error. */
export function refuseAll(
  selections: readonly Selection[],
  strategy: string,
  reason: string,
  path = "",
): void {
  for (const node of selections as readonly Field[]) {
    const at = node.kind === "field" ? `${path}.${responseKey(node)}` : path;
    if (node.arguments?.some(asksForAll)) {
      throw new PaginationError(at.slice(1), strategy, `${reason}. Give a finite count.`);
    }
    refuseAll(node.selections, strategy, reason, at);
  }
}
