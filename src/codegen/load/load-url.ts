import type { GraphQLSchema } from "graphql";
import { buildSchema } from "./build-schema.js";
import { type EndpointOptions, createEndpoint } from "./endpoint.js";
import { fetchIntrospection } from "./fetch-introspection.js";
import { introspectionDocument } from "./introspection-document.js";
import { SchemaLoadError } from "./schema-load-error.js";

const LONGEST_MESSAGE = 800;

/** Introspects the server at `source`. No error holds a key, a header's value or a password. */
export async function loadUrl(source: string, options: EndpointOptions): Promise<GraphQLSchema> {
  if (!URL.canParse(source)) {
    throw new SchemaLoadError("The schema's URL is malformed. Check its host and its port.");
  }
  const url = new URL(source);
  const origin = url.origin;
  try {
    const introspection = await fetchIntrospection(createEndpoint(url, origin, options), origin);
    return buildSchema(introspectionDocument(introspection, origin), origin);
  } catch (error) {
    if (!(error instanceof SchemaLoadError)) throw error;
    throw new SchemaLoadError(error.message.slice(0, LONGEST_MESSAGE));
  }
}
