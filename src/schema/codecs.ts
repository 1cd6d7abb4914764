import { Big, isBig } from "./big.js";

/** Translates a scalar between the wire and the program. It sees one non-null value at a time. */
export interface Codec<Value = unknown, Input = Value> {
  /** Turns the JSON that the server sent into the program's value. */
  decode(wire: unknown): Value;
  /** Turns the program's value into JSON. To refuse a value, throw an error that says why. */
  encode(value: Input): unknown;
}

/** A codec that leaves the wire's value as it is, and sends only what passes `accepts`. */
function checked(expected: string, accepts: (value: unknown) => boolean): Codec {
  return {
    decode: (wire) => wire,
    encode: (value) => (accepts(value) ? value : refuse(expected)),
  };
}

function refuse(expected: string): never {
  throw new TypeError(`expected ${expected}`);
}

function encodeInteger(value: unknown, bits?: number): string {
  const exact =
    typeof value === "bigint" ||
    Number.isSafeInteger(value) ||
    (typeof value === "string" && /^-?\d+$/.test(value));
  if (!exact) refuse("a bigint, a safe integer or a string of digits");
  const integer = BigInt(value as string);
  if (bits && BigInt.asIntN(bits, integer) !== integer) refuse(`at most ${bits} bits`);
  return String(integer);
}

function encodeDecimal(value: unknown): string {
  try {
    return new Big(String(isBig(value) || typeof value !== "object" ? value : "")).toFixed();
  } catch {
    return refuse("a Big, a finite number, a bigint or a decimal string");
  }
}

function decodeInteger(wire: unknown): bigint {
  // JSON.parse has already rounded such a number, so the digits are gone.
  if (typeof wire === "number" && !Number.isSafeInteger(wire)) refuse("a string of digits");
  return BigInt(wire as string);
}

const isString = (value: unknown): value is string => typeof value === "string";

/** The codec that a scalar of this name has unless the user maps it. */
export function defaultCodec(scalar: string): Codec | undefined {
  switch (scalar) {
    case "String":
      return checked("a string", isString);
    case "ID":
      return checked("a string", (value) => isString(value) || Number.isSafeInteger(value));
    case "Boolean":
      return checked("a boolean", (value) => typeof value === "boolean");
    case "Float":
      return checked("a finite number", Number.isFinite);
    case "Int":
      // graph-node would wrap a larger one around in silence.
      return checked(
        "a 32-bit integer",
        (value) => typeof value === "number" && value === (value | 0),
      );
    case "Bytes":
      return checked(
        "0x and an even number of hex digits",
        (value) => isString(value) && /^0x([\da-f]{2})*$/i.test(value),
      );
    case "BigInt":
      return { decode: decodeInteger, encode: encodeInteger };
    case "Int8":
      return { decode: decodeInteger, encode: (value) => encodeInteger(value, 64) };
    case "Timestamp":
      return {
        decode: decodeInteger,
        encode: (value) =>
          encodeInteger(value instanceof Date ? BigInt(+value) * 1000n : value, 64),
      };
    case "BigDecimal":
      return { decode: (wire) => new Big(wire as string), encode: encodeDecimal };
  }
  return undefined;
}
