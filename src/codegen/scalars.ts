import { BUILTIN_CODEC_NAMES, type BuiltinCodecName } from "../schema/builtin-codec.js";
import { STANDARD_SCALARS } from "../schema/type-ref.js";
import { didYouMean } from "../selection/near-matches.js";
import { GenerateError } from "./generate-error.js";
import type { Outline } from "./outline.js";

/** For each scalar's name, a built-in codec (`"number"`) or the user's own (`"./scalars.js#date"`). */
export type ScalarsOption = Readonly<Record<string, BuiltinCodecName | (string & {})>>;

/** How a generated file spells a scalar. */
export interface ScalarMapping {
  /** Its type in a result. */
  readonly output: string;
  /** Its type in an argument. */
  readonly input: string;
  /** The expression for its codec, unless it has the default one. */
  readonly codec?: string;
  /** Where the user's codec comes from. */
  readonly source?: { readonly module: string; readonly name: string };
}

interface KnownScalar extends ScalarMapping {
  /** The built-in codecs whose values it can take back as input. */
  readonly targets: readonly BuiltinCodecName[];
}

// A schema may have a type of its own called `Date`.
const DATE = "globalThis.Date";
const INTEGER: KnownScalar = {
  output: "bigint",
  input: "$.IntegerInput",
  targets: BUILTIN_CODEC_NAMES,
};
const NUMBER: KnownScalar = { output: "number", input: "number", targets: ["number"] };

const KNOWN = new Map<string, KnownScalar>([
  ["String", { output: "string", input: "string", targets: ["string"] }],
  ["ID", { output: "string", input: "string | number", targets: ["string", "number", "bigint"] }],
  ["Boolean", { output: "boolean", input: "boolean", targets: [] }],
  ["Int", NUMBER],
  ["Float", NUMBER],
  ["BigInt", INTEGER],
  ["Int8", INTEGER],
  ["Timestamp", { ...INTEGER, input: `$.IntegerInput | ${DATE}` }],
  [
    "BigDecimal",
    { output: "$.Big", input: "$.DecimalInput", targets: ["string", "number", "Big"] },
  ],
  ["Bytes", { output: "$.Hex", input: "$.Hex", targets: ["string"] }],
]);

/** Maps every scalar of a schema, and reports those that are left as `unknown`. */
export function mapScalars(
  { types }: Outline,
  option: ScalarsOption,
  warn: (message: string) => void,
): Map<string, ScalarMapping> {
  if (typeof option !== "object" || option === null || Array.isArray(option)) {
    throw new GenerateError('The scalars option must be an object, as in { BigInt: "string" }.');
  }
  const custom = [...types.values()].filter(({ kind }) => kind === "SCALAR");
  const names = [...STANDARD_SCALARS, ...custom.map(({ name }) => name)];
  const chosen = new Map(Object.entries(option));
  for (const name of chosen.keys()) {
    // One config may serve several schemas, so this is no error.
    if (!names.includes(name)) {
      warn(`The schema has no scalar ${name} to map.${didYouMean(name, names)}`);
    }
  }
  const unknown = names.filter((name) => !chosen.has(name) && !KNOWN.has(name));
  if (unknown.length > 0) warn(unknownScalars(unknown));
  return new Map(
    names.map((name) => [
      name,
      chosen.has(name)
        ? mapScalar(name, chosen.get(name))
        : (KNOWN.get(name) ?? { output: "unknown", input: "unknown" }),
    ]),
  );
}

function unknownScalars(names: readonly string[]): string {
  const guess = (name: string): string => (/date|^time/i.test(name) ? "Date" : "string");
  const lines = names.map((name) => {
    const target = /json/i.test(name) ? "unknown" : guess(name);
    return `  ${name}: "${target}",  (or --scalar ${name}=${target})`;
  });
  return [
    "These scalars are typed unknown and carry any JSON. To map one, add its line to `scalars`:",
    ...lines,
  ].join("\n");
}

function mapScalar(scalar: string, target: unknown): ScalarMapping {
  const known = KNOWN.get(scalar);
  const targets = BUILTIN_CODEC_NAMES.filter(
    (name) => !known || name === "unknown" || known.targets.includes(name),
  );
  const builtin = targets.find((name) => name === target);
  if (builtin) {
    const codec = `$.builtinCodec("${scalar}", "${builtin}")`;
    return { ...builtinTypes(scalar, builtin, known), codec };
  }
  const [, module, name] = (typeof target === "string" && /^(.+)#([\w$]+)$/.exec(target)) || [];
  if (!module || !name || /^\d/.test(name)) {
    throw new GenerateError(
      `The scalar ${scalar} cannot be mapped to ${JSON.stringify(target)}. ` +
        `Use ${targets.map((it) => `"${it}"`).join(", ")}, ` +
        'or a codec of your own, as in "./scalars.js#dateTime".',
    );
  }
  const codec = `$${scalar}Codec`;
  return {
    output: `$.Decoded<typeof ${codec}>`,
    input: `$.Encodable<typeof ${codec}>`,
    codec,
    source: { module, name },
  };
}

/** Mirrors what `builtinCodec` decodes to and accepts. */
function builtinTypes(
  scalar: string,
  target: BuiltinCodecName,
  known?: KnownScalar,
): ScalarMapping {
  switch (target) {
    case "string":
    case "number":
      return { output: target, input: known && scalar !== "Bytes" ? known.input : target };
    case "bigint":
      return { output: "bigint", input: "$.IntegerInput" };
    case "Big":
      return { output: "$.Big", input: "$.DecimalInput" };
    case "Date":
      return { output: DATE, input: `${known ? "$.IntegerInput" : "string"} | ${DATE}` };
    case "unknown":
      return { output: "unknown", input: "unknown" };
  }
}
