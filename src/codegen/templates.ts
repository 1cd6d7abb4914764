import { readPackageFile } from "./package-files.js";

/** The text of `templates/NAME.txt`, with each `{{key}}` replaced by its value. */
export function fillTemplate(name: string, values: Readonly<Record<string, string>> = {}): string {
  const text = readPackageFile(`templates/${name}.txt`);
  return text.replace(/\{\{(\w+)\}\}/g, (_, key: string) => values[key]!);
}
