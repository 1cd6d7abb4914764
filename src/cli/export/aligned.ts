import stringWidth from "string-width";
import { Big } from "../../schema/big.js";
import { cellText, isExactNumber } from "../../tables/cells.js";
import type { Encoder } from "../../tables/csv.js";
import { printable } from "../failure.js";

const GAP = "  ";

/** A column that cannot have this much is left out, as less would say nothing. */
const LEAST_WIDTH = 9;

/**
 * Lays rows out for a terminal of this width. A column widens when a later page needs it to.
 * `onCut` hears once that something did not fit.
 */
export function alignedEncoder(room: number, onCut: () => void): Encoder {
  const needs: number[] = [];
  let shown: number | undefined;
  let hasCut = false;
  return ({ headings, rows }, isFirst) => {
    const names = headings.map(({ name }) => name);
    const cells = rows.map((row) => names.map((name) => visible(row[name])));
    for (const line of [names, ...cells]) {
      line.forEach(
        (text, index) => (needs[index] = Math.max(needs[index] ?? 0, stringWidth(text))),
      );
    }
    shown ??= columnsThatFit(needs, room);
    const widths = narrowed(needs.slice(0, shown), room);
    if (!hasCut && needs.some((need, index) => need !== widths[index])) {
      hasCut = true;
      onCut();
    }
    const isNumeric = names.map((name) =>
      rows.some((row) => typeof row[name] === "number" || isExactNumber(row[name])),
    );
    const layOut = (line: readonly string[]): string =>
      widths
        .map((width, index) => {
          const text = cut(line[index]!, width, isNumeric[index]!);
          const space = " ".repeat(width - stringWidth(text));
          return isNumeric[index] ? space + text : text + space;
        })
        .join(GAP);
    const header = isFirst ? [names, widths.map((width) => "-".repeat(width))] : [];
    return [...header, ...cells].map((line) => `${layOut(line).trimEnd()}\n`).join("");
  };
}

function lineWidth(widths: readonly number[]): number {
  return widths.reduce((sum, width) => sum + width + GAP.length, -GAP.length);
}

function columnsThatFit(needs: readonly number[], room: number): number {
  const least = needs.map((need) => Math.min(need, LEAST_WIDTH));
  while (least.length > 1 && lineWidth(least) > room) least.pop();
  return least.length;
}

/** Takes from the widest columns until the line fits. */
function narrowed(needs: readonly number[], room: number): number[] {
  const widths = needs.map((need) => Math.min(need, room));
  while (lineWidth(widths) > room) widths[widths.lastIndexOf(Math.max(...widths))]!--;
  return widths;
}

/** A number keeps its magnitude. Text keeps both ends, by which ids and names are told apart. */
function cut(text: string, width: number, isNumeric: boolean): string {
  if (stringWidth(text) <= width) return text;
  if (isNumeric && /^-?\d+(\.\d+)?$/.test(text)) return cutNumber(text, width);
  const characters = [...text];
  const end = within(characters.slice(-width).reverse(), Math.floor((width - 1) / 2));
  const start = within(characters, width - 1 - stringWidth(end.join("")));
  return `${start.join("")}…${end.reverse().join("")}`;
}

function cutNumber(digits: string, width: number): string {
  const start = digits.slice(0, width - 1);
  if (start.includes(".") && /[1-9]/.test(start)) return `${start}…`;
  const [mantissa, exponent] = new Big(digits).toExponential().split("e") as [string, string];
  const room = width - exponent.length - 1;
  if (mantissa.length <= room) return `${mantissa}e${exponent}`;
  return room > 2 ? `${mantissa.slice(0, room - 1)}…e${exponent}` : "…";
}

/** The first characters, as many as take at most this width. */
function within(characters: readonly string[], width: number): string[] {
  const taken = characters.slice(0, width);
  while (stringWidth(taken.join("")) > width) taken.pop();
  return taken;
}

/** Text from a chain must not be able to steer the terminal, or to break the line. */
function visible(cell: unknown): string {
  if (cell === null) return "";
  const escape = (it: string): string => `\\u${it.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return printable(cellText(cell).replace(/[\t\r\n\u2028\u2029]/g, escape));
}
