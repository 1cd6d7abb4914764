export { GenerateError } from "./generate-error.js";
export { generate, type GenerateOptions } from "./generate.js";
export { loadSchema, SchemaLoadError, type LoadSchemaOptions } from "./load/load-schema.js";
export { plugin, type PluginConfig } from "./plugin.js";
export type { ScalarsOption } from "./scalars.js";
