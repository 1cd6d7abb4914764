import { readFileSync } from "node:fs";

// This is the one place that knows where the package's files are.
const FOLDER = new URL("../../templates/", import.meta.url);

/** The text of `templates/NAME.txt`, with each `{{key}}` replaced by its value. */
export function fillTemplate(name: string, values: Readonly<Record<string, string>> = {}): string {
  return readFileSync(new URL(`${name}.txt`, FOLDER), "utf8").replace(
    /\{\{(\w+)\}\}/g,
    (_, key: string) => values[key]!,
  );
}
