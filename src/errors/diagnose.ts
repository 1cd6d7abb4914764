import type { Refusal } from "../pagination/strategy.js";
import {
  ErrorResponse,
  type ErrorCode,
  type GraphQLErrorEntry,
  type RequestError,
} from "./errors.js";
import { meaningOfIndexers } from "./indexers.js";
import { meaningOf, UNKNOWN, weightiest, type Diagnosis } from "./meanings.js";
import { readableCopy, type Redact } from "./readable.js";

/** The body of a GraphQL response. */
export interface GraphQLResponse {
  readonly data?: Record<string, unknown> | null;
  readonly errors?: readonly GraphQLErrorEntry[];
}

/** Of each error, and each redacted list of `errors`: what the server's own words meant. */
const diagnoses = /* @__PURE__ */ new WeakMap<object, Diagnosis>();

/** Whether the same request may succeed a little later. */
export function isPassing(code: ErrorCode): boolean {
  return /^(network|timeout|rate-limited|unavailable|not-indexed|bad-response)$/.test(code);
}

/** Records what an error, or a list of them, means. */
export function withDiagnosis<T extends object>(error: T, diagnosis: Diagnosis): T {
  diagnoses.set(error, diagnosis);
  return error;
}

/** What an error means. It never depends on the message, which has been redacted and cut. */
export function diagnosisOf(error: Pick<RequestError, "code">): Diagnosis {
  return diagnoses.get(error) ?? { code: error.code };
}

/** The cap that an error says a request broke. Of several indexers' caps, the lowest. */
export function refusalOf(error: Pick<RequestError, "code">): Refusal | undefined {
  return error.code === "timeout" ? { kind: "timeout" } : diagnosisOf(error).refusal;
}

/** Says what a response's `errors` mean. Proxies and providers also send a lone one, or plain text. */
export function diagnose(errors: unknown): Diagnosis {
  const meanings = [errors].flat().map((entry): Diagnosis => {
    const { message = entry, type, extensions } = Object(entry);
    // Shopify and GitHub do send codes.
    const code = textOf(extensions?.code) || textOf(type);
    if (/^(THROTTLED|RATE_LIMIT(ED)?)$/.test(code)) return { code: "rate-limited" };
    const { cost: actual, maxCost: limit } = Object(extensions);
    if (/^MAX_(COST|COMPLEXITY)_EXCEEDED$/.test(code) && actual > limit)
      return { code: "limit", refusal: { kind: "complexity", limit: +limit, actual: +actual } };
    const text = textOf(message);
    return text.startsWith("bad indexers") ? meaningOfIndexers(text) : meaningOf(text);
  });
  return weightiest(meanings) ?? UNKNOWN;
}

/** A response's `errors` in a form that is safe to show. It remembers what the originals meant. */
export function readErrors(errors: unknown, redact: Redact): GraphQLErrorEntry[] {
  const entries = (readableCopy([errors].flat(), redact) as unknown[]).map((entry) =>
    textOf(Object(entry).message)
      ? (entry as GraphQLErrorEntry)
      : { message: textOf(entry) || JSON.stringify(entry) },
  );
  return withDiagnosis(entries, diagnose(errors));
}

/** The error that a response's `errors` amount to, if it has any. */
export function errorOf({ data, errors }: GraphQLResponse): ErrorResponse | undefined {
  if (![errors ?? []].flat().length) return undefined;
  const entries = diagnoses.has(errors!) ? errors! : readErrors(errors, String);
  const diagnosis = diagnoses.get(entries)!;
  return withDiagnosis(new ErrorResponse(diagnosis.code, data, entries, diagnosis), diagnosis);
}

function textOf(value: unknown): string {
  return typeof value === "string" ? value : "";
}
