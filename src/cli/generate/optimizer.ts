import { setFlagsFromString } from "node:v8";

/**
 * Has V8 optimize only the hottest functions. By default, Node 20 spends a fifth of a run's
 * processor time on code that is about to end. Later versions have another optimizer, without this flag.
 */
export function delayOptimizer(): void {
  if (process.versions.v8?.startsWith("11.3.") && !process.versions.bun) {
    setFlagsFromString("--interrupt-budget=400000");
  }
}
