import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

/** The command that runs the CLI from its source. */
export const CLI = [
  process.execPath,
  "--import",
  new URL("../../node_modules/tsx/dist/loader.mjs", import.meta.url).href,
  fileURLToPath(new URL("../../src/cli/main.ts", import.meta.url)),
];

/** Starts a program. `ended` resolves to its exit code and all that it printed. */
export function start([command, ...args]: string[], cwd: string, env: object = {}) {
  const child = spawn(command, args, {
    cwd,
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const ended = Promise.all([once(child, "close"), text(child.stdout), text(child.stderr)]).then(
    ([[code], stdout, stderr]) => ({ code, stdout, stderr }),
  );
  return { child, ended };
}

/** Runs the CLI to its end. */
export function cli(cwd: string, args: string[], env?: object) {
  return start([...CLI, ...args], cwd, env).ended;
}
