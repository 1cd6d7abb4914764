/** The generator cannot go on with these options or files. The message names the remedy. */
export class GenerateError extends Error {
  override readonly name = "GenerateError";
}
