export { EndpointError } from "../node/endpoint-url.js";
export {
  findEndpoint,
  type FindEndpointOptions,
  type FoundEndpoint,
} from "../node/find-endpoint.js";
export { GenerateError } from "./generate-error.js";
export { generate, type GenerateOptions } from "./generate.js";
// Code Generator takes a schema loader from a module's default export.
export { loader as default } from "./load/code-generator-loader.js";
export {
  loadSchema,
  SchemaLoadError,
  type LoadSchemaOptions,
  type SchemaSource,
} from "./load/load-schema.js";
export { plugin, type PluginConfig } from "./plugin.js";
export type { ScalarsOption } from "./scalars.js";
