import type { Warning } from "../pagination/strategy.js";
import { unprefixed } from "./compile.js";

/** Gives a function that passes each warning on once, for each code and field. */
export function warnOnce(onWarning = print): (warning: Warning) => void {
  const given = new Set<string>();
  return (warning) => {
    const { code, message } = warning;
    const path = warning.path && unprefixed(warning.path);
    if (given.size === given.add(code + (path ?? "")).size) return;
    onWarning(path ? { code, path, message: unprefixed(message) } : warning);
  };
}

function print({ message }: Warning): void {
  console.warn(`typed-subgraph: ${message}`);
}
