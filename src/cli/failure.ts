import { inspect } from "node:util";

const BUGS = [TypeError, RangeError, ReferenceError, SyntaxError];

/** Controls can rewrite a terminal's screen or title, and bidirectional overrides reorder a line. */
const UNPRINTABLE = /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Prints why a command failed: one message, or the whole stack for a bug of ours. */
export function reportFailure(error: unknown): void {
  const isExpected = error instanceof Error && !BUGS.some((bug) => error instanceof bug);
  console.error(printable(isExpected ? `error: ${error.message}` : inspect(error)));
}

/** Prints a warning. */
export function warn(message: string): void {
  console.error(printable(`warning: ${message}`));
}

/** Text that a terminal only shows, whoever wrote it. */
export function printable(text: string): string {
  return text
    .replaceAll("\r\n", "\n")
    .replace(UNPRINTABLE, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
