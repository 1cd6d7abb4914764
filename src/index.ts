// Values
export { Big } from "./schema/big.js";
export type { Codec } from "./schema/codecs.js";
export { fromPlain } from "./results/from-plain.js";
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
export type {
  DecimalInput,
  Hex,
  Input,
  IntegerInput,
  Optional,
  Variable,
  Vars,
} from "./selection/types/inputs.js";
export type { ResultOf, VariablesOf } from "./selection/types/operation.js";
export type { SelectionSet, ShapeOf, SyntheticField } from "./selection/types/selection-set.js";

// Field paths and synthetic fields
export { constant, dateOf, lookup, tokenUnits, type Operand } from "./paths/ready-made.js";
export type { FieldPath } from "./paths/types.js";

// Without generated code
export { execute, executor, type Auth, type ExecutorOptions } from "./dynamic/execute.js";
export { Raw } from "./dynamic/raw.js";
export { Schema, type SchemaOptions } from "./dynamic/schema.js";
export { _ } from "./dynamic/selector.js";
export type { CheckedSelection, RuntimeType } from "./dynamic/types.js";
export { load, validate } from "./dynamic/validate.js";
export { escape } from "./query/print.js";
export { INTROSPECTION_QUERY } from "./schema/introspection.js";

// For generated files
export { definePaths } from "./paths/path.js";
export type { Paths } from "./paths/types.js";
export { builtinCodec } from "./schema/builtin-codec.js";
export type { CompactSchema } from "./schema/compact.js";
export type { SchemaModel } from "./schema/model.js";
export { defineAbstract, defineOperation, defineSchema } from "./selection/define.js";
export { Entity } from "./selection/entity.js";
export type {
  Decoded,
  Encodable,
  FieldFilters,
  Filters,
  Inherited,
  OneOf,
  OrderKey,
} from "./selection/types/inputs.js";
export type { OperationBuilder } from "./selection/types/operation.js";
export type { AbstractType, HasInstance, Select, Synthesize } from "./selection/types/statics.js";
export type { Call, NoArguments } from "./selection/types/table.js";

// For the declaration files of apps that export a selection set, a path or an untyped result
export type { At, ObjectPath } from "./paths/types.js";
export type { Conditional, Narrowed, Nested, Picked } from "./selection/types/shape.js";
export type { Data } from "./transform/transform.js";

// Executing
export type { Checkpoint } from "./checkpoints/checkpoint.js";
export { createClient } from "./client/client.js";
export type { Client } from "./client/client-type.js";
export type { GraphQLResponse } from "./errors/diagnose.js";
export { ErrorResponse, HTTPError, RequestError, type ErrorCode } from "./errors/errors.js";
export { gatewayUrl } from "./http/gateway.js";
export type { Fetch } from "./http/post.js";
export { DecodeError } from "./results/load.js";
export { metadataOf, type Metadata } from "./results/metadata.js";
export type { ClientOptions, PagesOptions, Progress, QueryOptions } from "./client/options.js";
export type { RowOf } from "./results/rows.js";
export { startQuery, type QueryRun, type RunOptions } from "./execution/sans-io.js";
export type { GraphQLRequest } from "./query/print.js";
export { count, type CountOptions } from "./live/count.js";
export { shards, type ShardOptions } from "./live/shards.js";
export { watch, type WatchOptions } from "./live/watch.js";

// Transforms
export { SplitTransform } from "./transform/split-transform.js";
export { SyntheticTransform } from "./transform/synthetic-transform.js";
export type { DocumentTransform, RequestTransform, Transform } from "./transform/transform.js";
export { TypeTransform } from "./transform/type-transform.js";

// Pagination
export { ponderStrategy, relayStrategy } from "./pagination/connections/strategies.js";
export type { Block, BlockConstraint } from "./blocks/block.js";
export { skipStrategy } from "./pagination/skip.js";
export { legacyStrategy, parallelStrategy, shallowStrategy } from "./pagination/strategies.js";
export {
  PaginationError,
  type Page,
  type PageRequest,
  type PaginationJob,
  type PaginationStrategy,
  type Paginator,
  type Refusal,
  type ServerLimits,
  type Warning,
} from "./pagination/strategy.js";
