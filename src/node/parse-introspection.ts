import type { IntrospectionSchema } from "graphql";
import { unwrapIntrospection } from "../schema/introspection.js";
import { SchemaLoadError } from "./schema-load-error.js";

/** Reads a saved introspection result: bare, or inside `__schema`, `data` or both. */
export function parseIntrospection(text: string, origin: string): IntrospectionSchema {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw new SchemaLoadError(describeBadJson(text, error as Error, origin));
  }
  const schema = findSchema(json);
  if (schema) return schema;
  const errors = errorMessages(json);
  throw new SchemaLoadError(
    errors.length > 0
      ? `${origin} holds a server's error in place of a schema: ${errors[0]}. Save the schema again.`
      : `${origin} is JSON, but no introspection result: it has no "__schema" with "types". ` +
          "Give the endpoint's URL, or a schema saved with --save-schema.",
  );
}

/** The schema inside an introspection result, if it has one. */
export function findSchema(json: unknown): IntrospectionSchema | undefined {
  // A client that batches its requests saves a list of one response.
  const response = Array.isArray(json) && json.length === 1 ? json[0] : json;
  return unwrapIntrospection(response) as IntrospectionSchema | undefined;
}

/** The messages of a GraphQL response's errors, or of a plain `{ message }` or `{ error }`. */
export function errorMessages(json: unknown): string[] {
  const { errors, error, message } = (json ?? {}) as Record<string, unknown>;
  return [errors ?? error ?? message]
    .flat()
    .map((entry) => (entry as { message?: unknown } | undefined)?.message ?? entry)
    .filter((entry) => typeof entry === "string");
}

/** Whether JSON stops inside a string or before its last bracket. */
export function isTruncated(text: string): boolean {
  let depth = 0;
  let inString = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === "\\") index++;
    else if (character === '"') inString = !inString;
    else if (inString) continue;
    else if (character === "{" || character === "[") depth++;
    else if (character === "}" || character === "]") depth--;
  }
  return depth > 0;
}

function describeBadJson(text: string, { message }: Error, origin: string): string {
  const position = Number(/at position (\d+)/.exec(message)?.[1] ?? NaN);
  const failsEarly = position < text.trimEnd().length || message.startsWith("Unexpected token");
  if (!failsEarly && isTruncated(text)) {
    return `${origin} is truncated: its JSON stops after ${text.length} characters. Save the schema again.`;
  }
  const line = Number.isNaN(position) ? "" : `:${text.slice(0, position).split("\n").length}`;
  return `${origin}${line}: this is not valid JSON (${message.replace(/\s+/g, " ")}). Save the schema again.`;
}
