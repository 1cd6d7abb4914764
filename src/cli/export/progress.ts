import type { Metadata } from "../../results/metadata.js";
import type { Progress } from "../../client/options.js";

/** What an export says on standard error. */
export interface Reporter {
  update(progress: Progress): void;
  warn(message: string): void;
  finish(rows: number, metadata: Metadata | undefined, out: string | undefined): void;
  /** Removes the line of progress. */
  clear(): void;
}

/** Shows progress on a terminal, unless the rows themselves are printed there. */
export function startProgress(isScreenFree: boolean): Reporter {
  const { stderr } = process;
  let isShown = false;
  const clear = (): void => {
    if (isShown) stderr.write("\r\x1b[K");
    isShown = false;
  };
  const say = (line: string): void => {
    clear();
    stderr.write(`${line}\n`);
  };
  return {
    clear,
    update({ rows, requests, bytes }) {
      if (!isScreenFree || !stderr.isTTY) return;
      clear();
      stderr.write(
        `${counted(rows, "row")}, ${counted(requests, "request")}, ${(bytes / 1e6).toFixed(1)} MB`,
      );
      isShown = true;
    },
    warn: (message) => say(`warning: ${message}`),
    finish(rows, metadata, out) {
      const block = metadata?.block ? `, at block ${metadata.block.number}` : "";
      const requests = counted(metadata?.requests ?? 0, "request");
      say(`Wrote ${counted(rows, "row")}${out ? ` to ${out}` : ""} in ${requests}${block}.`);
    },
  };
}

function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}
