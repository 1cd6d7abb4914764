import { RequestError, type ErrorCode } from "../errors/errors.js";

/** One or more sources failed. The message names each, with its cause. */
export class AcrossError extends Error {
  override name = "AcrossError";
  /** What each failed source threw, by its name. */
  readonly errors: Readonly<Record<string, Error>>;
  /** The code of the causes, if they are all `RequestError`s with the same one. */
  readonly code: ErrorCode | undefined;

  constructor(errors: Readonly<Record<string, Error>>) {
    const causes = Object.values(errors);
    const lines = Object.entries(errors).map(([source, { message }]) => `${source}: ${message}`);
    const heading = lines.length > 1 ? `${lines.length} sources failed.` : "A source failed.";
    super([heading, ...lines].join("\n  "), { cause: causes[0] });
    this.errors = errors;
    const codes = new Set(causes.map((it) => (it instanceof RequestError ? it.code : undefined)));
    this.code = codes.size === 1 ? [...codes][0] : undefined;
  }
}

/** A callback may throw any value. */
export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown), { cause: thrown });
}
