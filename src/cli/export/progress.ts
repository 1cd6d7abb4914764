import type { ClientEvent } from "../../http/events.js";
import { printable } from "../failure.js";

/** What an export says on standard error. */
export interface Reporter {
  /** Starts the count at the rows of an earlier run. Requests before this are not of the download. */
  begin(kept: number): void;
  /** Takes the number of rows so far, those that were kept included, and the block of the last. */
  advance(rows: number, block: number | undefined): void;
  hear(event: ClientEvent): void;
  say(line: string): void;
  warn(message: string): void;
  /** Keeps a line for the end, where it will not break into the rows. */
  remark(line: string): void;
  finish(out: string | undefined): void;
  /** Removes the line of progress. */
  clear(): void;
}

/** Shows progress on a terminal, unless the rows themselves are printed there. */
export function startProgress(isScreenFree: boolean): Reporter {
  const { stderr } = process;
  let start: { time: number; rows: number } | undefined;
  let [rows, requests, bytes] = [0, 0, 0];
  let block: number | undefined;
  const remarks: string[] = [];
  let isShown = false;

  function clear(): void {
    if (isShown) stderr.write("\r\x1b[K");
    isShown = false;
  }
  function say(line: string): void {
    clear();
    stderr.write(`${printable(line)}\n`);
  }
  function show(): void {
    if (!start || !isScreenFree || !stderr.isTTY) return;
    const seconds = Math.max(performance.now() - start.time, 1) / 1000;
    const line = [
      counted(rows, "row"),
      counted(requests, "request"),
      `${(bytes / 1e6).toFixed(1)} MB`,
      `${counted(Math.round((rows - start.rows) / seconds), "row")}/s`,
    ].join(", ");
    clear();
    // A line that wrapped could not be cleared.
    stderr.write(line.slice(0, (stderr.columns || Infinity) - 1));
    isShown = true;
  }
  return {
    clear,
    say,
    warn: (message) => say(`warning: ${message}`),
    begin(kept) {
      start = { time: performance.now(), rows: (rows = kept) };
      show();
    },
    advance(count, at) {
      [rows, block] = [count, at];
      show();
    },
    hear(event) {
      if (start && event.type === "request") requests++;
      if (start && event.type === "answer") bytes += event.bytes ?? 0;
    },
    remark: (line) => void remarks.push(line),
    finish(out) {
      remarks.forEach(say);
      const where = out ? ` to ${out}` : "";
      const when = block === undefined ? "" : `, at block ${block}`;
      say(`Wrote ${counted(rows, "row")}${where} in ${counted(requests, "request")}${when}.`);
    },
  };
}

function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}
