import { CommandError } from "../command.js";
import { reportFailure } from "../failure.js";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** How long a task may take to stop, in milliseconds. */
const GRACE = 3000;

/**
 * On Ctrl-C or `SIGTERM`, lets `task` put its files in order and say what it kept. The process then
 * ends by that signal, so that a shell's loop ends too.
 */
export async function interruptible(
  remedy: string,
  task: (signal: AbortSignal) => Promise<void>,
): Promise<void> {
  const controller = new AbortController();
  let received: NodeJS.Signals | undefined;
  const stopListening = (): void => SIGNALS.forEach((name) => process.off(name, interrupt));
  function end(): void {
    stopListening();
    process.kill(process.pid, received);
  }
  // npx passes on the signal that the terminal has also sent, so a second one is no sign of haste.
  function interrupt(name: NodeJS.Signals): void {
    received ??= name;
    controller.abort(new CommandError("The export was stopped."));
    setTimeout(end, GRACE).unref();
  }
  for (const name of SIGNALS) process.on(name, interrupt);
  try {
    await task(controller.signal);
  } catch (error) {
    if (!received) throw error;
    // An error that says no more than the signal's comes from before this run kept any row.
    const isBare = error === controller.signal.reason;
    reportFailure(isBare ? new CommandError(`${(error as Error).message} ${remedy}`) : error);
  } finally {
    stopListening();
  }
  if (received) end();
}
