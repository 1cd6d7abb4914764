/** A schema could not be loaded. The message names the input, the cause and the remedy. */
export class SchemaLoadError extends Error {
  override readonly name = "SchemaLoadError";
  /** The absolute paths of the files that were tried, so that a watcher can wait for a fix. */
  readonly files: readonly string[];

  constructor(message: string, files: readonly string[] = []) {
    super(message);
    this.files = files;
  }
}
