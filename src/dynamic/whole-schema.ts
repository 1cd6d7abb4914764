import { errorOf, type GraphQLResponse } from "../errors/diagnose.js";
import { unwrapIntrospection, type IntrospectedSchema } from "../schema/introspection.js";

/**
 * The schema in an answer to introspection, if all of it is there. Data beside an error has holes,
 * unless the error is a failed subgraph's and not the query's.
 */
export function wholeSchema(json: unknown): IntrospectedSchema | undefined {
  const error = errorOf(Object(json) as GraphQLResponse);
  return !error || error.code === "indexing-error" ? unwrapIntrospection(json) : undefined;
}
