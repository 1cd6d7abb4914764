import { errorOf, type GraphQLResponse } from "../errors/diagnose.js";
import { ErrorResponse } from "../errors/errors.js";
import { dialectOf } from "../pagination/connections/dialects.js";
import { ponderStrategy, relayStrategy } from "../pagination/connections/strategies.js";
import { definePaths } from "../paths/path.js";
import {
  BUILTIN_CODEC_NAMES,
  builtinCodec,
  type BuiltinCodecName,
} from "../schema/builtin-codec.js";
import type { Codec } from "../schema/codecs.js";
import type { CompactSchema } from "../schema/compact.js";
import { compress } from "../schema/compress.js";
import { INTROSPECTION_QUERY, type IntrospectedSchema } from "../schema/introspection.js";
import { createModel, type SchemaBindings, type SchemaModel } from "../schema/model.js";
import { bindClasses, defineAbstract, defineOperation } from "../selection/define.js";
import { Entity } from "../selection/entity.js";
import { ValidationError } from "../selection/errors.js";
import { executor, type ExecutorOptions } from "./execute.js";
import { withSchemaAdvice } from "./no-schema.js";
import type { _ } from "./selector.js";
import { settleFilters } from "./settle-filters.js";
import type { RuntimeOperation, RuntimeType } from "./types.js";
import { wholeSchema } from "./whole-schema.js";

/** Options of a schema that is loaded at run time. */
export interface SchemaOptions {
  /** Codecs in place of the default ones: a built-in one's name, or `{ decode, encode }`. */
  readonly scalars?: Readonly<Record<string, BuiltinCodecName | Codec<unknown, never>>>;
}

/** A schema that is loaded at run time. It has what a generated file has, without the types. */
export class Schema implements SchemaModel {
  readonly compact: CompactSchema;
  readonly bindings: SchemaBindings;
  readonly isSubgraph: boolean;
  readonly type: SchemaModel["type"];
  readonly codec: SchemaModel["codec"];
  /** The `__schema` of its introspection. */
  readonly raw: IntrospectedSchema;
  /** Each object type's class, and each interface and union, by name. */
  readonly classes: Readonly<Record<string, RuntimeType>>;
  readonly queryType: RuntimeType;
  readonly mutationType: RuntimeType | undefined;
  readonly subscriptionType: RuntimeType | undefined;
  /** Builds a query: `schema.query(_.pools({ first: 5 }, _.id.fee))`. */
  readonly query: RuntimeOperation = defineOperation(this, "query");
  readonly mutation: RuntimeOperation = defineOperation(this, "mutation");
  /** Builds a subscription to print or convert. A client cannot run one. */
  readonly subscription: RuntimeOperation = defineOperation(this, "subscription");
  /** Field paths, for tables. */
  readonly paths: typeof _ = definePaths(this);

  /** Introspects an endpoint, also one whose subgraph has failed. */
  static async fromUrl(
    url: ExecutorOptions["url"],
    options: SchemaOptions & Omit<ExecutorOptions, "url"> & { readonly signal?: AbortSignal } = {},
  ): Promise<Schema> {
    const execute = executor({ ...options, url });
    const answer = await execute(INTROSPECTION_QUERY, { signal: options.signal }).catch(
      (error: unknown) => {
        if (error instanceof ErrorResponse && wholeSchema(error)) return error.data;
        throw withSchemaAdvice(error);
      },
    );
    return Schema.fromRaw(answer, options);
  }

  /** Opens the answer to `INTROSPECTION_QUERY`: the whole response, its `data`, or its `__schema`. */
  static fromRaw(json: unknown, options: SchemaOptions = {}): Schema {
    const raw = wholeSchema(json);
    if (raw) return new Schema(raw, options);
    const error = errorOf(Object(json) as GraphQLResponse);
    if (error) throw error;
    throw new ValidationError(
      'This is no introspection result: it has no "__schema" with "types"',
      " Pass the parsed answer to INTROSPECTION_QUERY.",
    );
  }

  private constructor(raw: IntrospectedSchema, { scalars = {} }: SchemaOptions) {
    const compact = compress(settleFilters(raw));
    const named = (kind: RegExp): string[] =>
      Object.keys(compact.types).filter((name) => kind.test(compact.types[name]!));
    const classes = Object.fromEntries(
      named(/^type\b/).map((name) => [name, class extends Entity {}]),
    );
    const codecs = Object.entries(scalars).map(([name, codec]) => [name, toCodec(name, codec)]);
    const dialect = dialectOf(createModel(compact));
    const model = createModel(compact, {
      classes,
      scalars: Object.fromEntries(codecs),
      pagination: [relayStrategy, ponderStrategy].find(({ name }) => name === dialect?.name),
    });
    this.raw = raw;
    this.compact = compact;
    this.bindings = model.bindings;
    this.isSubgraph = model.isSubgraph;
    this.type = model.type;
    this.codec = model.codec;
    bindClasses(this);

    const abstract = named(/^(interface|union)\b/).map((name) => [
      name,
      { name, ...defineAbstract<object>(this, name) },
    ]);
    this.classes = Object.assign(Object.create(null), classes, Object.fromEntries(abstract));
    this.queryType = this.classes[compact.query]!;
    this.mutationType = this.classes[compact.mutation ?? ""];
    this.subscriptionType = this.classes[compact.subscription ?? ""];
    if (!this.queryType)
      throw new ValidationError(`The schema lacks its query type, ${compact.query}`);
  }

  /** What to save, for {@link Schema.fromRaw} to open again. */
  toJSON(): { readonly __schema: IntrospectedSchema } {
    return { __schema: this.raw };
  }
}

function toCodec(
  scalar: string,
  codec: BuiltinCodecName | Codec<unknown, never>,
): Codec<unknown, never> {
  if (typeof codec === "string" && BUILTIN_CODEC_NAMES.includes(codec))
    return builtinCodec(scalar, codec);
  if (
    typeof codec === "object" &&
    typeof codec?.decode === "function" &&
    typeof codec.encode === "function"
  )
    return codec;
  throw new TypeError(
    `Map the scalar ${scalar} to { decode, encode }, or to one of ${BUILTIN_CODEC_NAMES.join(", ")}.`,
  );
}
