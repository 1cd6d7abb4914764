import { digest } from "../checkpoints/digest.js";
import type { Client } from "../client/client-type.js";
import type { PagesOptions } from "../client/options.js";
import { documentOf, type Query } from "../selection/query.js";

/** A key in TanStack Query's cache. It is plain JSON, and holds no URL or API key. */
export type QueryKey = readonly [
  library: "typed-subgraph",
  scope: string,
  query: string,
  delivery: "result" | "pages",
  options: Readonly<Record<string, unknown>>,
];

const scopes = /* @__PURE__ */ new WeakMap<Client, string>();
const names = /* @__PURE__ */ new WeakMap<Query, string>();

/** The key of a query, with each of the options that bear on its data. */
export function keyOf(
  client: Client,
  query: Query,
  delivery: QueryKey[3],
  options: PagesOptions<unknown> & { readonly scope?: string },
): QueryKey {
  const { scope = scopeOf(client), variables, block, behind, atLeast, resume } = options;
  const { pageSize, wholeRows } = delivery === "pages" ? options : {};
  const values = { variables, block, behind, atLeast, resume, pageSize, wholeRows };
  return ["typed-subgraph", scope, nameOf(query), delivery, JSON.parse(spell(values))];
}

/** Random, as a counter could give one chain's stored cache to another chain's client. */
function scopeOf(client: Client): string {
  if (!scopes.has(client)) scopes.set(client, Math.random().toString(36).slice(2));
  return scopes.get(client)!;
}

/** From the tree, as the text shows neither synthetic fields nor whether values are decoded. */
function nameOf(query: Query): string {
  if (!names.has(query)) {
    const { schema, operation, fragments, variables } = documentOf(query);
    if (operation.kind !== "query") {
      throw new TypeError(`A cache would repeat a ${operation.kind}. Execute it in a mutationFn.`);
    }
    const hash = digest(spell([operation, fragments, variables, schema.bindings.plain]));
    names.set(query, `${operation.name ?? "query"} ${hash}`);
  }
  return names.get(query)!;
}

/** JSON has no spelling for a `bigint`, and would spell `Infinity` as it does `null`. */
function spell(value: unknown): string {
  return JSON.stringify(value, (_, inner: unknown) =>
    typeof inner === "bigint" || inner === Infinity ? String(inner) : inner,
  );
}
