import { readErrors, withDiagnosis, type GraphQLResponse } from "../errors/diagnose.js";
import {
  HTTPError,
  RequestError,
  type RequestRecord,
  type ResponseRecord,
} from "../errors/errors.js";
import { readable, type Redact } from "../errors/readable.js";
import { diagnoseAnswer, isWebPage } from "../errors/status.js";
import { isPlainObject } from "../query/literal.js";
import { pauseAskedBy } from "./pause.js";
import type { Body } from "./read-body.js";

/** A request, and the answer that it got. All of it but the data is free of credentials. */
export interface Exchange {
  readonly request: RequestRecord;
  readonly response: ResponseRecord;
  readonly bytes: number;
  /** The milliseconds for which the server asks to be left alone. */
  readonly pause: number;
  /** The GraphQL response, or why the answer is none. */
  readonly body: GraphQLResponse | RequestError;
}

/** Makes sense of an answer. It is diagnosed in the server's own words, and only then redacted. */
export function readExchange(
  request: RequestRecord,
  { ok, status, headers }: Response,
  { text, bytes }: Body,
  redact: Redact,
): Exchange {
  const json = parse(text);
  const pause = pauseAskedBy(headers, json);
  const response = { status, headers: redactHeaders(headers, redact) };
  const exchange = { request, response, bytes, pause };
  const { data, errors } = Object(json);
  const hasErrors = [errors ?? []].flat().length > 0;
  if (ok && (isPlainObject(data) || hasErrors)) {
    return {
      ...exchange,
      body: { data, errors: hasErrors ? readErrors(errors, redact) : undefined },
    };
  }

  const asksToWait = pause > 0 || headers.has("retry-after");
  const diagnosis = diagnoseAnswer({ url: request.url, status, text, json, asksToWait });
  const body = readable(redact(text), 10_000);
  const error = ok
    ? new RequestError(
        diagnosis.code,
        `${request.url} answered with ${describe(body)} in place of GraphQL JSON`,
        diagnosis,
      )
    : new HTTPError(diagnosis.code, request, { ...response, body }, diagnosis);
  return { ...exchange, body: withDiagnosis(error, diagnosis) };
}

/** Headers as a record that is safe to show. */
export function redactHeaders(
  headers: Iterable<[string, string]>,
  redact: Redact,
): Record<string, string> {
  return Object.fromEntries([...headers].map(([name, value]) => [name, redact(value)]));
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function describe(body: string): string {
  if (!body.trim()) return "an empty body";
  return isWebPage(body) ? "an HTML page" : `"${readable(body, 100)}"`;
}
