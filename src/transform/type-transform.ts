import { rootsOf } from "../algebra/trees.js";
import { responseKey, type Document, type Selection } from "../query/tree.js";
import { fieldOf, type NamedType } from "../schema/model.js";
import { itemType, STANDARD_SCALARS, type TypeRef } from "../schema/type-ref.js";
import { ValidationError } from "../selection/errors.js";
import { didYouMean } from "../selection/near-matches.js";
import { rootType } from "../selection/variables.js";
import type { Data, DocumentTransform } from "./transform.js";

/** By response key: the field's type, and what to convert inside it unless it is converted itself. */
type Plan = Map<string, { readonly type: TypeRef; readonly inner?: Plan }>;

/**
 * Converts every decoded value of one scalar or enum type. It sees no null, and a synthetic field
 * still reads the original. A result's TypeScript type does not follow: `scalars` does that.
 */
export class TypeTransform<Value = never> implements DocumentTransform {
  readonly #type: string;
  readonly #convert: (value: Value) => unknown;

  constructor(type: string, convert: (value: Value) => unknown) {
    this.#type = type;
    this.#convert = convert;
  }

  transformDocument(document: Document): Document {
    const names = [...Object.keys(document.schema.compact.types), ...STANDARD_SCALARS];
    const { kind } = document.schema.type(this.#type);
    if (names.includes(this.#type) && (kind === "scalar" || kind === "enum")) return document;
    const others = names.filter((name) => name !== this.#type);
    throw new ValidationError(
      `The schema has no scalar or enum ${this.#type}`,
      didYouMean(this.#type, others),
    );
  }

  transformResponse(document: Document, data: Data): Data {
    const { schema, operation } = document;
    const extend = (plan: Plan, on: NamedType, selections: readonly Selection[]): Plan => {
      for (const node of selections) {
        if (node.kind === "inlineFragment") {
          extend(plan, schema.type(node.on ?? on.name), node.selections);
        }
        const type = node.kind === "field" && fieldOf(on, node.name)?.type;
        if (!type) continue;
        const key = responseKey(node);
        if (schema.type(type).name === this.#type) plan.set(key, { type });
        else if (node.selections.length) {
          const inner = plan.get(key)?.inner ?? new Map();
          plan.set(key, { type, inner: extend(inner, schema.type(type), node.selections) });
        }
      }
      return plan;
    };
    return this.#apply(
      extend(new Map(), rootType(schema, operation.kind), rootsOf(document)),
      data,
    );
  }

  #apply(plan: Plan, object: Data): Data {
    for (const [key, { type, inner }] of plan) {
      const visit = (value: unknown, ref: TypeRef): unknown => {
        if (value === null) return null;
        const item = itemType(ref);
        if (item) return (value as unknown[]).map((it) => visit(it, item));
        return inner ? this.#apply(inner, value as Data) : this.#convert(value as Value);
      };
      if (Object.hasOwn(object, key)) object[key] = visit(object[key], type);
    }
    return object;
  }
}
