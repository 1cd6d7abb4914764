/**
 * GraphQL names cannot hold a `$`. So a schema's name is made safe by appending one, and names that
 * the generator invents start with one.
 */
const RESERVED = new Set(
  [
    // JavaScript's, in a module
    "arguments await break case catch class const continue debugger default delete do else enum",
    "eval export extends false finally for function if implements import in instanceof interface",
    "let new null package private protected public return static super switch this throw true try",
    "typeof var void while with yield",
    // TypeScript's, where a type is named or used
    "abstract any as asserts bigint boolean infer intrinsic keyof never number object readonly",
    "string symbol undefined unique unknown",
    // What the file or its CommonJS form relies on
    "globalThis Object exports module require",
    // With this export, `await import()` would take the module for a promise
    "then",
    // Our own exports
    "mutation paths query schema",
  ].flatMap((line) => line.split(" ")),
);

/** The name under which a schema's type is exported. */
export function exportedName(name: string): string {
  return RESERVED.has(name) ? `${name}$` : name;
}

/** Gives each distinct body one name: `$Stem`, then `$Stem2` and so on. */
export function createNamer(): (stem: string, body: string) => { name: string; isNew: boolean } {
  const names = new Map<string, string>();
  const counts = new Map<string, number>();
  return (stem, body) => {
    const known = names.get(body);
    if (known) return { name: known, isNew: false };
    const count = (counts.get(stem) ?? 0) + 1;
    const name = `$${stem}${count > 1 ? count : ""}`;
    counts.set(stem, count);
    names.set(body, name);
    return { name, isNew: true };
  };
}

/** A union of string literals. */
export function literals(names: readonly string[]): string {
  return names.map((name) => `"${name}"`).join(" | ") || "never";
}
