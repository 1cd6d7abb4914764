import type { QueryOptions } from "../client/options.js";
import { throwIfAborted } from "../http/abort.js";
import { documentOf, type Query } from "../selection/query.js";
import { AcrossError, asError } from "./across-error.js";
import { sourcesOf, type Clients, type PerSource, type PerSourceParameter } from "./clients.js";

/** Options of {@link across}: those of `execute`, and `partial`. */
export interface AcrossOptions<
  Variables = Record<string, unknown>,
> extends QueryOptions<Variables> {
  /** Puts a source's failure in `errors`, and gives the results of the others. */
  readonly partial?: boolean;
}

/** What {@link across} gives with `partial`. Each source is in one of the two. */
export interface PartialResults<Name extends string, Result> {
  readonly results: { [Source in Name]?: Result };
  readonly errors: { [Source in Name]?: Error };
}

/** What {@link across} gives without `partial`: every result, and no error. */
export interface AcrossResults<Name extends string, Result> extends PartialResults<Name, Result> {
  readonly results: { [Source in Name]: Result };
}

/** Runs a query on every source at once. If any fails, it throws an `AcrossError` that names each. */
export function across<Name extends string, Result, Variables>(
  clients: Clients<Name>,
  query: Query<Result, Variables>,
  ...options: PerSourceParameter<
    NoInfer<Name>,
    Variables,
    AcrossOptions<NoInfer<Variables>> & { readonly partial?: false }
  >
): Promise<AcrossResults<Name, Result>>;

/** Runs a query on every source at once, and gives the results and the errors by name. */
export function across<Name extends string, Result, Variables>(
  clients: Clients<Name>,
  query: Query<Result, Variables>,
  ...options: PerSourceParameter<NoInfer<Name>, Variables, AcrossOptions<NoInfer<Variables>>>
): Promise<PartialResults<Name, Result>>;

export async function across(
  clients: Clients,
  query: Query<unknown, unknown>,
  options?: PerSource<string, AcrossOptions<unknown>>,
): Promise<PartialResults<string, unknown>> {
  documentOf(query);
  const sources = sourcesOf(clients, options);
  const outcomes = await Promise.allSettled(
    sources.map(async (source) => source.client.execute(query, source.options)),
  );

  const results: [string, unknown][] = [];
  const errors: [string, Error][] = [];
  let isFatal = false;
  for (const [index, outcome] of outcomes.entries()) {
    const { name, options: own } = sources[index]!;
    if (outcome.status === "fulfilled") {
      results.push([name, outcome.value]);
      continue;
    }
    // A signal that all share stops the call. One source's own, such as a deadline, fails that source.
    if (sources.every((it) => it.options.signal === own.signal)) throwIfAborted(own.signal);
    errors.push([name, asError(outcome.reason)]);
    isFatal ||= !own.partial;
  }
  if (isFatal) throw new AcrossError(Object.fromEntries(errors));
  return { results: Object.fromEntries(results), errors: Object.fromEntries(errors) };
}
