import { rootsOf } from "../algebra/trees.js";
import { leavesOf, mergeRoutes, unusedName } from "../paths/merge-routes.js";
import { printRoute, routeOf, type Route } from "../paths/path.js";
import { isExcluded } from "../query/collect.js";
import { responseKey, type Document, type Selection } from "../query/tree.js";
import { fieldOf, type NamedType, type SchemaModel } from "../schema/model.js";
import { itemType, namedType, type TypeRef } from "../schema/type-ref.js";
import { ValidationError } from "../selection/errors.js";
import { createQuery, isQuery, type Query } from "../selection/query.js";
import { rootType } from "../selection/variables.js";
import type { Heading } from "./headings.js";
import type { Columns } from "./types.js";

/** One column of a table, and where its cells are in a result. */
export interface Column extends Heading {
  /** Absent for a synthetic field. */
  readonly type: TypeRef | undefined;
  readonly keys: readonly string[];
  /** How many of the keys lead to the innermost list of objects on the way. */
  readonly depth: number;
  /** Whether the first of the keys is a list of objects. */
  readonly isInRootList: boolean;
}

/** One query, and the columns of each set of paths that went into it. */
export interface Layout {
  readonly query: Query<object, unknown>;
  readonly columns: readonly (readonly Column[])[];
}

/** Merges sets of paths on one schema into one query. */
export function layOut(sets: readonly Columns[]): Layout {
  const named = sets.map(nameLeaves);
  const routes = named.flatMap((leaves) => [...leaves.values()]);
  const { schema } = routes[0]!;
  for (const route of routes) {
    if (route.schema !== schema) {
      throw new ValidationError(
        `${printRoute(route)} belongs to another schema than ${printRoute(routes[0]!)}`,
        " Give each subgraph a client of its own, with tables([[client, columns], …]).",
      );
    }
  }
  const { selections, keys } = mergeRoutes(routes);
  const columns = named.map((leaves) =>
    [...leaves].map(([name, route]) => {
      const types = route.steps.map(({ member }) => member?.type);
      return toColumn(schema, name, keys[routes.indexOf(route)]!, types);
    }),
  );
  return { query: createQuery(schema, "query", selections), columns };
}

/** A column for each leaf of a document, in its order. */
export function columnsOfDocument(document: Document): Column[] {
  const { schema, operation } = document;
  const columns = new Map<string, Column>();
  function visit(on: NamedType, nodes: readonly Selection[], above: [string, TypeRef?][]): void {
    for (const node of nodes.filter((it) => !isExcluded(it, document))) {
      if (node.kind === "inlineFragment")
        visit(schema.type(node.on ?? on.name), node.selections, above);
      if (node.kind !== "field" && node.kind !== "synthetic") continue;
      // A field that the schema lacks may be one that a transform supplies.
      const type = node.kind === "field" ? fieldOf(on, node.name)?.type : undefined;
      const steps: typeof above = [...above, [responseKey(node), type]];
      const keys = steps.map(([key]) => key);
      if (type && node.selections.length) visit(schema.type(type), node.selections, steps);
      else if (!columns.has(keys.join())) {
        const taken = [...columns.values()].map((it) => it.name);
        const name = unusedName(keys.join("_"), (it) => taken.includes(it));
        columns.set(
          keys.join(),
          toColumn(
            schema,
            name,
            keys,
            steps.map((step) => step[1]),
          ),
        );
      }
    }
  }
  visit(rootType(schema, operation.kind), rootsOf(document), []);
  if (columns.size) return [...columns.values()];
  throw new ValidationError("A table needs columns, and this query's conditions leave none");
}

function toColumn(
  schema: SchemaModel,
  name: string,
  keys: readonly string[],
  types: (TypeRef | undefined)[],
): Column {
  // A list of scalars is the last step, and stays one cell.
  const depth = types.slice(0, -1).findLastIndex((type) => itemType(type!)) + 1;
  const type = types.at(-1);
  const codec = type ? schema.codec(namedType(type)) : undefined;
  return { name, type, codec, keys, depth, isInRootList: depth > 0 && !!itemType(types[0]!) };
}

function nameLeaves(columns: Columns): Map<string, Route> {
  if (isQuery(columns)) {
    throw new ValidationError("Expected paths, not a query", " Only tableRows takes a query.");
  }
  const named = new Map<string, Route>();
  for (const [key, path] of typeof columns === "object" ? Object.entries(columns) : []) {
    const route = routeOf(path);
    if (!route || route.root.name !== route.schema.compact.query || !route.steps.length) {
      throw new ValidationError(
        `The column ${key} is no path from the query type`,
        " Start it as in paths.Query.swaps, and add a synthetic field with .$get(field).",
      );
    }
    for (const leaf of leavesOf(route)) {
      const names = leaf.steps.map(({ name }) => name);
      const parts = Array.isArray(columns) ? names : [key, ...names.slice(route.steps.length)];
      const name = unusedName(parts.join("_"), (it) => named.has(it));
      // The key of a synthetic field shows in its errors.
      const label = `${name.replace(/\W|^\d|^_+/g, "x")}_column`;
      named.set(name, {
        ...leaf,
        steps: leaf.steps.map((it) => (it.synthetic ? { ...it, label } : it)),
      });
    }
  }
  if (named.size) return named;
  throw new ValidationError("A table needs columns", " Pass an array or an object of paths.");
}
