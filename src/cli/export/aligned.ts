import stringWidth from "string-width";
import { cellText, isExactNumber } from "../../tables/cells.js";
import type { Encoder } from "../../tables/csv.js";

/** Lays rows out for a terminal. A column widens when a later page needs it to. */
export function alignedEncoder(): Encoder {
  const widths: number[] = [];
  return ({ headings, rows }, isFirst) => {
    const cells = rows.map((row) => headings.map(({ name }) => visible(row[name])));
    const names = headings.map(({ name }) => name);
    for (const line of [names, ...cells]) {
      line.forEach(
        (text, index) => (widths[index] = Math.max(widths[index] ?? 0, stringWidth(text))),
      );
    }
    const isNumeric = names.map((name) =>
      rows.some((row) => typeof row[name] === "number" || isExactNumber(row[name])),
    );
    const pad = (text: string, index: number): string => {
      const space = " ".repeat(widths[index]! - stringWidth(text));
      return isNumeric[index] ? space + text : text + space;
    };
    const header = isFirst ? [names, widths.map((width) => "-".repeat(width))] : [];
    return [...header, ...cells].map((line) => `${line.map(pad).join("  ").trimEnd()}\n`).join("");
  };
}

/** Text from a chain must not be able to steer the terminal. */
function visible(cell: unknown): string {
  if (cell === null) return "";
  return cellText(cell).replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
