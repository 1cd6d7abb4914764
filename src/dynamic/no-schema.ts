import { ErrorResponse, HTTPError, type ErrorCode } from "../errors/errors.js";

const NO_INTROSPECTION =
  /introspection.*(disabled|not (allowed|enabled|permitted))|disabled.*introspection|(cannot query|unknown|no) field\W+__schema/i;

/** What a server does that refuses introspection in these words, as the end of a sentence. */
export function whyNoSchema(code: ErrorCode, words: string): string | undefined {
  if (NO_INTROSPECTION.test(words.slice(0, 1000))) return "has introspection turned off";
  if (code === "indexing-error") return "withholds the schema of a subgraph that has failed";
  return code === "limit" ? "has limits too tight for introspection" : undefined;
}

/** An error of introspection, with advice for one who has written no query. */
export function withSchemaAdvice(error: unknown): unknown {
  if (!(error instanceof ErrorResponse || error instanceof HTTPError)) return error;
  const why = whyNoSchema(error.code, error.message);
  if (!why) return error;
  const advice = { remedy: `The server ${why}. Open a saved schema with Schema.fromRaw.` };
  return error instanceof HTTPError
    ? new HTTPError(error.code, error.request, error.response, advice)
    : new ErrorResponse(error.code, error.data, error.errors, advice);
}
