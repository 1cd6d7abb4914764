import { didYouMean } from "./near-matches.js";

/** A query that the schema does not allow. It is thrown before anything is sent. */
export class ValidationError extends Error {
  override name = "ValidationError";
  /** What is wrong, as a clause. */
  declare readonly problem: string;
  /** What to do about it: nothing, or a sentence with a space before it. */
  declare readonly remedy: string;

  constructor(problem: string, remedy = "") {
    super(`${problem}.${remedy}`);
    Object.defineProperties(this, { problem: { value: problem }, remedy: { value: remedy } });
  }
}

/** Says where in a query the mistake `error` was made. */
export class SelectionError extends ValidationError {
  override name = "SelectionError";
  /** The type that was being selected from. */
  readonly on: string;
  /** The response keys that lead to the mistake, joined by dots. */
  readonly path: string;
  readonly error: ValidationError;

  constructor(on: string, path: string, error: ValidationError) {
    super(path ? `${error.problem} (at ${shorten(path)})` : error.problem, error.remedy);
    this.on = on;
    this.path = path;
    this.error = error;
  }
}

/** The type has no field of this name. */
export class NoSuchField extends ValidationError {
  override name = "NoSuchField";
  readonly field: string;

  constructor(type: string, field: string, known: Iterable<string>) {
    super(`${type} has no field "${shorten(field)}"`, didYouMean(field, known));
    this.field = field;
  }
}

/** The field has no such argument, or the input object no such key. */
export class NoSuchArgument extends ValidationError {
  override name = "NoSuchArgument";
  /** Its path among the arguments: `where.pool_.fee`. */
  readonly argument: string;

  constructor(argument: string, remedy: string) {
    super(`There is no argument "${shorten(argument)}"`, remedy);
    this.argument = argument;
  }
}

/** An argument's value does not fit its type. */
export class InvalidArgumentType extends ValidationError {
  override name = "InvalidArgumentType";
  /** Its path among the arguments: `where.pool_.fee`. */
  readonly argument: string;
  readonly value: unknown;

  constructor(argument: string, value: unknown, reason: string, remedy?: string) {
    super(`Argument "${argument}" cannot be ${describe(value)}: ${reason}`, remedy);
    this.argument = argument;
    this.value = value;
  }
}

/** A required argument was left out, or its value was `undefined` or an unset variable. */
export class MissingArgument extends ValidationError {
  override name = "MissingArgument";
  /** Its path among the arguments: `where.or`. */
  readonly argument: string;

  constructor(argument: string, remedy = " Give it a value, or set its variable.") {
    super(`Argument "${argument}" is missing`, remedy);
    this.argument = argument;
  }
}

/** Fields were selected on a scalar or an enum. */
export class SelectionsNotSupported extends ValidationError {
  override name = "SelectionsNotSupported";

  constructor(type: string) {
    super(`${type} has no fields to select`, " Select it as a property.");
  }
}

/** An object was selected without any of its fields. */
export class EmptySelection extends ValidationError {
  override name = "EmptySelection";

  constructor(type: string) {
    super(
      `No field of ${type} is selected`,
      " Pass a function that chains its fields, (x) => x.id.name, or in text { id name }.",
    );
  }
}

/** One response key is used for two different things. graph-node would answer for the first. */
export class ConflictingFields extends ValidationError {
  override name = "ConflictingFields";

  constructor(key: string, difference: string) {
    super(
      `"${key}" is selected twice with different ${difference}`,
      " Rename one with $as, or in text with an alias.",
    );
  }
}

/** The refusal to order or filter by a synthetic field. */
export function syntheticArgument(): ValidationError {
  return new ValidationError(
    "The server cannot order or filter by a synthetic field, as the client computes it",
    " Use the fields that it reads, or sort and filter the result.",
  );
}

/** The refusal to call what is no field, or a field that has been called. */
export function notCallable(): ValidationError {
  return new ValidationError("Only a field can be called, and only once");
}

/** Runs a check, and says where its `ValidationError` happened. */
export function located<T>(on: string, path: string | (() => string), check: () => T): T {
  try {
    return check();
  } catch (error) {
    const bare = error instanceof ValidationError && !(error instanceof SelectionError);
    if (!bare) throw error;
    throw new SelectionError(on, typeof path === "string" ? path : path(), error);
  }
}

/** Extends a dotted path. */
export function joinPath(path: string, key: string | number): string {
  return path ? `${path}.${key}` : `${key}`;
}

/** Text of a length that a message can hold. */
export function shorten(text: string): string {
  return text.length > 200 ? `${text.slice(0, 100)}…${text.slice(-60)}` : text;
}

function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 80));
  if (Array.isArray(value)) return "a list";
  if (typeof value === "bigint" && BigInt.asIntN(260, value) !== value) return "this bigint";
  return Object(value) === value ? `this ${typeof value}` : String(value);
}
