export { createTransport, type Transport, type TransportOptions } from "./transport.js";
export { cachedSchema, readSchema, writeSchema, type SchemaCacheOptions } from "./schema-files.js";
export { SchemaLoadError } from "./schema-load-error.js";
