import { defaultCodec, type Codec } from "./codecs.js";

/** What the `scalars` option can decode a scalar to without code of the user's own. */
export type BuiltinCodecName = "string" | "number" | "bigint" | "Big" | "Date" | "unknown";

/** Every {@link BuiltinCodecName}. */
export const BUILTIN_CODEC_NAMES: readonly BuiltinCodecName[] = [
  "string",
  "number",
  "bigint",
  "Big",
  "Date",
  "unknown",
];

/**
 * The codec for `scalars: { [scalar]: target }`. A scalar that has a default codec still accepts all
 * that it did as input. A `Date` is microseconds for `Timestamp`, seconds for `BigInt` and `Int8`,
 * and ISO 8601 text for any other scalar.
 */
export function builtinCodec(scalar: string, target: BuiltinCodecName): Codec {
  const codec = codecFor(scalar, target);
  if (target !== "number" || !defaultCodec(scalar) || /^(Int|Float)$/.test(scalar))
    faithful.add(codec);
  return codec;
}

const faithful = /* @__PURE__ */ new WeakSet<object>();

/** Whether the JSON form of what a codec decodes to has the type of what it was given. */
export function isPlainOnWire(codec: object): boolean {
  return faithful.has(codec);
}

function codecFor(scalar: string, target: BuiltinCodecName): Codec {
  const standard = defaultCodec(scalar);
  switch (target) {
    case "string":
      return { decode: String, encode: (standard ?? defaultCodec("String")!).encode };
    case "number":
      return { decode: Number, encode: (standard ?? defaultCodec("Float")!).encode };
    case "bigint":
      return defaultCodec("BigInt")!;
    case "Big":
      return defaultCodec("BigDecimal")!;
    case "Date":
      return dateCodec(scalar);
    case "unknown":
      return { decode: (wire) => wire, encode: (value) => value };
  }
}

function dateCodec(scalar: string): Codec {
  if (scalar === "Timestamp") {
    return {
      decode: (wire) => validDate(Number(BigInt(wire as string) / 1000n)),
      encode: defaultCodec(scalar)!.encode,
    };
  }
  if (scalar === "BigInt" || scalar === "Int8") {
    const { encode } = defaultCodec(scalar)!;
    return {
      decode: (wire) => validDate(Number(wire) * 1000),
      encode: (value) => encode(value instanceof Date ? Math.floor(+value / 1000) : value),
    };
  }
  return {
    decode: validDate,
    encode: (value) => (typeof value === "string" ? value : validDate(value).toISOString()),
  };
}

function validDate(value: unknown): Date {
  const date = new Date(value as string);
  if (Number.isNaN(+date)) throw new TypeError("expected a valid date");
  return date;
}
