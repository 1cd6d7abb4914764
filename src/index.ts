// Values
export { Big } from "./schema/big.js";
export type { Codec } from "./schema/codecs.js";
export { NoValueForField, toPlain, type Plain } from "./selection/entity.js";

// Selecting
export {
  ConflictingFields,
  EmptySelection,
  InvalidArgumentType,
  MissingArgument,
  NoSuchArgument,
  NoSuchField,
  SelectionError,
  SelectionsNotSupported,
  ValidationError,
} from "./selection/errors.js";
export type { Query } from "./selection/query.js";

// For generated files
export { builtinCodec } from "./schema/builtin-codec.js";
export type { CompactSchema } from "./schema/compact.js";
export type { SchemaModel } from "./schema/model.js";
export { defineAbstract, defineOperation, defineSchema } from "./selection/define.js";
export { Entity } from "./selection/entity.js";
