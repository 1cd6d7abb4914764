import { inlineFragments } from "../algebra/trees.js";
import type { Client } from "../client/client-type.js";
import type { QueryOptions } from "../client/options.js";
import type { NoVariablesGiven, OptionsParameter } from "../execution/options.js";
import { countStrategy } from "../pagination/subgraph/tallies.js";
import { routeOf } from "../paths/path.js";
import type { FieldPath, Trace } from "../paths/types.js";
import { TYPENAME } from "../query/synthetics.js";
import { fieldNode, withVariables, type Document } from "../query/tree.js";
import { ValidationError } from "../selection/errors.js";
import { createQuery, documentOf, Query } from "../selection/query.js";
import { rootListOf } from "./root-list.js";

/** Options of {@link count}. */
export type CountOptions<Variables = Record<string, unknown>> = Omit<
  QueryOptions<Variables>,
  "pagination" | "resume" | "onPruned"
>;

type RootList = FieldPath<
  Trace & { readonly steps: { readonly length: 1 }; readonly values: readonly unknown[] }
>;

/**
 * The exact number of rows that a root list matches at one block, whatever its `first` and `skip`.
 * The list is a path, `paths.Query.swaps({ where })`, or the only one of a query.
 */
export function count<Variables = Record<string, unknown>>(
  client: Client,
  list: RootList | Query<unknown, Variables>,
  ...options: OptionsParameter<Variables, CountOptions<NoInfer<Variables>>>
): Promise<number>;

/** Counts the rows of a list that needs no variables. */
export function count(
  client: Client,
  list: RootList | Query<unknown, NoVariablesGiven>,
): Promise<number>;

export async function count(
  client: Client,
  list: FieldPath | Query,
  options?: CountOptions<unknown>,
): Promise<number> {
  const document = withVariables(listDocument(list), options?.variables);
  const { operation } = document;
  const field = rootListOf(document);
  if (!field) {
    throw new ValidationError(
      "count needs exactly one root list of a subgraph",
      " To count a nested list, filter its rows by their parent: swaps({ where: { pool } }).",
    );
  }
  const args = field.arguments.filter(
    ({ name }) => !/^(first|skip|order(By|Direction))$/.test(name),
  );
  const selections = [fieldNode(field.name, [TYPENAME], args)];
  let total = 0;
  await client.execute(
    new Query<unknown, unknown>({ ...document, operation: { ...operation, selections } }),
    {
      ...options,
      pagination: countStrategy((rows) => (total = rows)),
    },
  );
  return total;
}

function listDocument(list: FieldPath | Query): Document {
  const route = routeOf(list);
  if (!route) return inlineFragments(documentOf(list));
  const { schema, root, steps } = route;
  const isRoot = root.name === schema.compact.query && steps.length === 1;
  const selections = isRoot ? [fieldNode(steps[0]!.name, [TYPENAME], steps[0]!.arguments)] : [];
  return createQuery(schema, "query", selections).document;
}
