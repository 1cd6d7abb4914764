import { fileURLToPath } from "node:url";
import { CLI, start } from "../support/cli.js";

const root = fileURLToPath(new URL("../..", import.meta.url));

/** Starts an example from its source, as its first lines say to. */
export function runExample(name: string, args: string[], env: object) {
  return start([...CLI.slice(0, -1), `examples/${name}.ts`, ...args], root, env);
}
