import { type DocumentNode, type GraphQLSchema, Kind } from "graphql";
import { buildSchema } from "../load/build-schema.js";
import { isSourceSchema } from "./source-schema.js";

/**
 * The API behind a schema that another tool has built: the schema itself, unless it is a
 * subgraph's source. Code Generator builds a source only if all its scalars are declared.
 */
export async function servedSchema(schema: GraphQLSchema): Promise<GraphQLSchema> {
  if (schema.getQueryType()) return schema;
  const definitions = Object.values(schema.getTypeMap()).flatMap((type) => type.astNode ?? []);
  const document: DocumentNode = { kind: Kind.DOCUMENT, definitions };
  if (!isSourceSchema(document)) return schema;
  const { deriveApi } = await import("./derive-api.js");
  const origin = "The subgraph's schema";
  return buildSchema(deriveApi(document, origin), origin);
}
