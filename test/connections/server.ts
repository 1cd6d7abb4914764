import { once } from "node:events";
import { createServer } from "node:http";
import { GraphQLError, introspectionFromSchema } from "graphql";
import { createYoga } from "graphql-yoga";
import { onTestFinished } from "vitest";
import { createClient, Schema } from "typed-subgraph";

/** The resolver of a Relay connection or a Ponder page over `rows`, which refuses more than `cap`. */
export function connection(rows, cap: number) {
  return ({ first, limit, after }) => {
    const count = first ?? limit ?? 20;
    if (count > cap)
      throw new GraphQLError(
        `Requesting ${count} records on the \`rows\` connection exceeds the \`first\` limit of ${cap} records.`,
      );
    const start = after ? Number(atob(after)) : 0;
    const nodes = rows.slice(start, start + count);
    const edges = nodes.map((node, index) => ({ node, cursor: btoa(String(start + index + 1)) }));
    const pageInfo = {
      hasPreviousPage: start > 0,
      hasNextPage: start + count < rows.length,
      startCursor: edges[0]?.cursor,
      endCursor: edges.at(-1)?.cursor,
    };
    return { nodes, items: nodes, edges, pageInfo, totalCount: rows.length };
  };
}

/** Serves a schema with GraphQL Yoga until the test ends. `root` holds its root fields' values. */
export async function serve(served, root) {
  for (const type of [served.getQueryType(), served.getMutationType()]) {
    for (const field of Object.values(type?.getFields() ?? {})) {
      field.resolve = (_, args, __, info) => root[field.name]?.(args, info);
    }
  }
  const server = createServer(createYoga({ schema: served, logging: false, maskedErrors: false }));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}/graphql`;
  return {
    url,
    client: createClient({ url }),
    schema: Schema.fromRaw(introspectionFromSchema(served)),
  };
}
