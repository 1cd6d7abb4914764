import { collectFields } from "../query/collect.js";
import type { Selection, SyntheticSelection } from "../query/tree.js";
import { Big, isBig } from "../schema/big.js";
import { fieldOf, isComposite, type NamedType, type SchemaModel } from "../schema/model.js";
import { itemType, type TypeRef } from "../schema/type-ref.js";
import { toPlain } from "../selection/entity.js";
import type { Data } from "../transform/transform.js";
import { createAssembler, type Reader, type Reading } from "./assemble.js";
import { isObject, isRecord, mapValues } from "./kinds.js";

/*
 * Plain data does not say whether "2" was a string, a `bigint` or a `Big`, and neither does a codec
 * or a synthetic field. So each is asked for an example of its values, which shows the kind.
 */

/** Wire values to try on a codec. One of them suits nearly any. */
const SAMPLES = ["1", 1, "0x01", "1970-01-01T00:00:00Z", true];

/** Text that a `bigint`, a `Big` or a `Date` may have turned into. */
const AMBIGUOUS = /^(-?\d+(\.\d+)?|\d{4}-\d\d-\d\dT[\d:.]+Z)$/;

/** Reads plain values back into those of a result. A value that is decoded already stays. */
export function plainReading(schema: SchemaModel, remedy: string): Reading {
  const reading: Reading = {
    schema,
    remedy,
    scalar: (name) => scalarReviver(schema, name),
    synthetic: (type, node) => syntheticReviver(reading, type, node),
  };
  return reading;
}

function scalarReviver(schema: SchemaModel, name: string): Reader {
  const codec = schema.codec(name);
  if (!codec) return (value) => value;
  const sample = sampleOf(schema, name);
  if (!schema.bindings.scalars?.[name]) return (value) => after(sample, value);
  return (value) => {
    if (!isPlain(value)) return value;
    const decoded = attempt(() => codec.decode(value));
    return decoded !== undefined && isFormOf(decoded, value)
      ? decoded
      : after(decoded ?? sample, value);
  };
}

function syntheticReviver(reading: Reading, type: NamedType, node: SyntheticSelection): Reader {
  const { schema } = reading;
  const assemble = createAssembler(reading, type, node.selections);
  const compute = (inputs: () => Data): unknown => attempt(() => node.compute(inputs() as never));
  let sample: { value: unknown } | undefined;
  return (value, object) => {
    if (!isPlain(value)) return value;
    // Where the row has the inputs too, the field is simply computed again.
    const computed = compute(() => assemble(object));
    if (computed !== undefined && isFormOf(computed, value)) return computed;
    sample ??= { value: compute(() => sampleObject(schema, type, node.selections)) };
    return after(sample.value ?? computed, value);
  };
}

/** The value of the same kind as `example` whose plain form is `plain`. */
function after(example: unknown, plain: unknown): unknown {
  if (plain === null || !isPlain(plain)) return plain;
  if (typeof example === "bigint") {
    const isExact = typeof plain === "string" ? /^-?\d+$/.test(plain) : Number.isSafeInteger(plain);
    return isExact ? BigInt(plain as string) : refuse(plain, "the digits of an integer");
  }
  if (isBig(example))
    return attempt(() => new Big(plain as string)) ?? refuse(plain, "the digits of a decimal");
  if (example instanceof Date) {
    const date = new Date(plain as string);
    return Number.isNaN(+date) ? refuse(plain, "a date") : date;
  }
  if (isObject(example) && !Array.isArray(example) && !isRecord(example)) {
    throw new TypeError(`its plain form does not make a ${example.constructor.name} again`);
  }
  const inner = (isObject(example) ? example : {}) as Data;
  if (Array.isArray(plain)) return plain.map((item, at) => after(inner[at] ?? inner[0], item));
  if (isObject(plain)) return mapValues(plain, (value, key) => after(inner[key], value));
  if (typeof plain === "string" && typeof example !== "string" && AMBIGUOUS.test(plain)) {
    if (typeof example === "number") refuse(plain, "a number");
    throw new TypeError(`"${plain}" may have been text or not, and no example of it tells`);
  }
  return plain;
}

function sampleOf(schema: SchemaModel, scalar: string): unknown {
  const codec = schema.codec(scalar);
  if (!codec) return "1";
  const samples = { Int: [1], Float: [1], Boolean: [true], Bytes: ["0x01"] }[scalar] ?? SAMPLES;
  return samples.map((wire) => attempt(() => codec.decode(wire))).find((it) => it !== undefined);
}

function sampleObject(schema: SchemaModel, on: NamedType, selections: readonly Selection[]): Data {
  const type = schema.type(on.possibleTypes[0] ?? on.name);
  const valueOf = (ref: TypeRef, inner: readonly Selection[]): unknown => {
    const [item, named] = [itemType(ref), schema.type(ref)];
    if (item) return [valueOf(item, inner)];
    if (isComposite(named)) return sampleObject(schema, named, inner);
    return named.kind === "enum" ? [...named.members.keys()][0] : sampleOf(schema, named.name);
  };
  const fields = [...collectFields(schema, type.name, selections)].map(([key, node]) => {
    if (node.kind === "synthetic")
      return [key, node.compute(sampleObject(schema, type, node.selections) as never)];
    const isTypename = node.name === "__typename";
    return [key, isTypename ? type.name : valueOf(fieldOf(type, node.name)!.type, node.selections)];
  });
  return Object.fromEntries(fields) as Data;
}

/** Whether JSON could have carried the value. */
function isPlain(value: unknown): boolean {
  if (Array.isArray(value) || isRecord(value)) return Object.values(value).every(isPlain);
  return !isObject(value) && typeof value !== "bigint";
}

function isFormOf(value: unknown, plain: unknown): boolean {
  return JSON.stringify(toPlain(value)) === JSON.stringify(plain);
}

function attempt<Value>(task: () => Value): Value | undefined {
  try {
    return task();
  } catch {
    return undefined;
  }
}

function refuse(plain: unknown, expected: string): never {
  throw new TypeError(`expected ${expected}, not ${JSON.stringify(plain).slice(0, 80)}`);
}
