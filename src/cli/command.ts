/** What a command's module exports. */
export interface Command {
  /** The text for `--help`. */
  readonly help: string;
  /** Runs with the words after the command's name. To fail, it throws. */
  run(args: readonly string[]): Promise<void>;
}

/** A command cannot do as it was asked. Its message, which names the remedy, is all that shows. */
export class CommandError extends Error {
  override readonly name = "CommandError";
}
