/** Hides credentials in text that may be shown or stored. */
export type Redact = (text: string) => string;

/** Control codes, and the marks that break or reorder a line. */
const UNPRINTABLE = /[^ -~\xa0-\u2027\u202f-\u2065\u206a-\uffff]+/g;

/** How much of a server's JSON is kept: the levels, and the values in all. */
const DEEPEST = 10;
const MOST_VALUES = 1000;

/** A server's text as one line that is safe to print. Redact it first: a cut could split a key. */
export function readable(text: string, longest = 1000): string {
  return text.slice(0, longest).replace(UNPRINTABLE, " ") + (text.length > longest ? "…" : "");
}

/** A small copy of a value that may be huge, deep or cyclic, with each text redacted and readable. */
export function readableCopy(original: unknown, redact: Redact): unknown {
  let left = MOST_VALUES;
  function copy(value: unknown, depth: number): unknown {
    left--;
    if (typeof value === "string") return readable(redact(value), 10_000);
    if (typeof value !== "object" || !value) return value;
    if (depth > DEEPEST) return "…";
    const entries: [unknown, unknown][] = [];
    // An `Error` hides its message and its cause from `Object.keys`.
    for (const key of Array.isArray(value) ? value.keys() : Object.getOwnPropertyNames(value)) {
      if (left < 0) break;
      entries.push([copy(key, depth), copy(value[key as never], depth + 1)]);
    }
    return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
  }
  return copy(original, 0);
}
