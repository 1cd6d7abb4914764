/** A schema could not be loaded. The message names the input, the cause and the remedy. */
export class SchemaLoadError extends Error {
  override readonly name = "SchemaLoadError";
}
