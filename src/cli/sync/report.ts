import type { Pass, TableProgress } from "../../sync/options.js";
import { printable } from "../failure.js";

/** The milliseconds between two lines of progress in a log, where none can be rewritten. */
const LOG_INTERVAL = 10_000;

/** What a sync says on standard error. */
export interface Report {
  progress(progress: TableProgress): void;
  pass(pass: Pass): void;
  say(line: string): void;
  /** Removes the line of progress. */
  clear(): void;
}

/** Shows the entity in hand while a pass runs, and all of them when it ends. */
export function startReport(
  stream: Pick<NodeJS.WriteStream, "write" | "isTTY"> = process.stderr,
): Report {
  let isShown = false;
  let isFirst = true;
  let lastLine = performance.now();
  const clear = (): void => {
    if (isShown) stream.write("\r\x1b[K");
    isShown = false;
  };
  const say = (line: string): void => {
    clear();
    stream.write(`${printable(line)}\n`);
    lastLine = performance.now();
  };
  return {
    clear,
    say,
    progress(progress) {
      if (stream.isTTY) {
        clear();
        stream.write(describe(progress));
        isShown = true;
      } else if (performance.now() - lastLine > LOG_INTERVAL) {
        say(`${describe(progress)} so far`);
      }
    },
    pass({ block, isIdle, tables }) {
      const changes = tables.map(describe).sort();
      if (isFirst) changes.forEach(say);
      const summary = isFirst || !changes.length ? "" : ` ${changes.join("; ")}.`;
      say(
        isIdle
          ? `The copy stays at block ${block}: the endpoint has no later one.`
          : `The copy is at block ${block}.${summary}`,
      );
      isFirst = false;
    },
  };
}

function describe({ table, written, removed }: TableProgress): string {
  const count = (rows: number): string => rows.toLocaleString("en-US");
  const rows = `${count(written)} ${written === 1 ? "row" : "rows"} written`;
  return `${table}: ${rows}${removed ? `, ${count(removed)} removed` : ""}`;
}
