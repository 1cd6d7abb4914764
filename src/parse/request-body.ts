import { isPlainObject } from "../query/literal.js";
import { readDecimal } from "../schema/numerals.js";
import { ValidationError } from "../selection/errors.js";
import { plainCharacters, STRING } from "./characters.js";

/** GraphQL text, and what came with it. */
export interface RequestBody {
  readonly query: string;
  readonly operationName?: string | undefined;
  /** As they are on the wire. */
  readonly variables?: Readonly<Record<string, unknown>> | undefined;
}

const TOKEN = new RegExp(String.raw`${STRING}|-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?`, "g");

/** Whether text starts as JSON, which no GraphQL does. */
export function isJson(text: string): boolean {
  return /^\s*(\[\s*)?\{\s*["“]/.test(text);
}

/** Reads the JSON body of a request, as a browser's network panel shows it. */
export function readRequestBody(text: string): RequestBody {
  const body = readJson(text);
  const { query, operationName, variables: given } = isPlainObject(body) ? body : ({} as never);
  // Some tools send the variables as JSON inside a string.
  const variables = (typeof given === "string" ? readJson(given.trim() || "{}") : given) ?? {};
  const name = operationName ?? "";
  if (typeof query === "string" && typeof name === "string" && isPlainObject(variables)) {
    return { query, operationName: name || undefined, variables };
  }
  throw new ValidationError(
    "The text is JSON, but not the body of one GraphQL request",
    ' Give the query itself, or { "query": "…", "variables": { … } }.',
  );
}

/** A number that a float would round is kept as its text. */
function readJson(text: string): unknown {
  const exact = plainCharacters(text).replace(TOKEN, (it) => (isExact(it) ? it : `"${it}"`));
  try {
    return JSON.parse(exact);
  } catch {
    throw new ValidationError(
      "The text starts as a JSON request body, but is not valid JSON",
      " Look for a trailing comma, or a quote or line break that is not escaped.",
    );
  }
}

function isExact(token: string): boolean {
  if (token.startsWith('"')) return true;
  const number = Math.abs(+token);
  // What underflows to zero may have any exponent.
  if (!number) return !/^[^e]*[1-9]/i.test(token);
  return number <= Number.MAX_SAFE_INTEGER && token.length < 400 && readDecimal(token).eq(+token);
}
