const BUGS = [TypeError, RangeError, ReferenceError, SyntaxError];

/** Prints why a command failed: one message, or the whole stack for a bug of ours. */
export function reportFailure(error: unknown): void {
  const isExpected = error instanceof Error && !BUGS.some((bug) => error instanceof bug);
  console.error(isExpected ? `error: ${error.message}` : error);
}
