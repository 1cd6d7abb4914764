import type { GraphQLSchema } from "graphql";
import { readable } from "../../errors/readable.js";
import { pastingMistake } from "../../http/pasted.js";
import { createRedactor } from "../../http/redact.js";
import { transportIfProxied } from "../../node/proxy.js";
import { buildSchema } from "./build-schema.js";
import { type EndpointOptions, createEndpoint } from "./endpoint.js";
import { fetchIntrospection } from "./fetch-introspection.js";
import { introspectionDocument } from "./introspection-document.js";
import { SchemaLoadError } from "../../node/schema-load-error.js";

/** Introspects the server at `source`. No error holds a key, a header's value or a password. */
export async function loadUrl(source: string, options: EndpointOptions): Promise<GraphQLSchema> {
  const mistake = pastingMistake(source, options.apiKey);
  if (mistake) throw new SchemaLoadError(mistake);
  if (!URL.canParse(source)) {
    throw new SchemaLoadError("The schema's URL is malformed. Check its host and its port.");
  }
  const url = new URL(source);
  // Providers put keys anywhere in the path, so errors name the host alone.
  const { origin } = url;
  const transport = options.fetch ? undefined : await transportIfProxied();
  try {
    const endpoint = createEndpoint(url, origin, { ...options, fetch: options.fetch ?? transport });
    const introspection = await fetchIntrospection(endpoint, origin);
    return buildSchema(introspectionDocument(introspection, origin), origin);
  } catch (error) {
    if (!(error instanceof SchemaLoadError)) throw error;
    // A new error, since the stack repeats the message.
    throw new SchemaLoadError(safeToShow(error.message, url, options));
  } finally {
    await transport?.close();
  }
}

/** Servers repeat what they were sent, in full or decoded. Shortening first could split a key. */
function safeToShow(message: string, url: URL, options: EndpointOptions): string {
  const redact = createRedactor([url.href, unescape(url.href)], options.apiKey, options.headers);
  const isNested = url.pathname.lastIndexOf("/") > 0;
  const safe = redact(isNested ? message.replaceAll(url.pathname, "/…") : message);
  const [ours = "", ...theirs] = safe.split("\n");
  return [ours, theirs.join(" ")]
    .filter(Boolean)
    .map((line) => readable(line))
    .join("\n");
}
