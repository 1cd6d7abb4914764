import { checkDigits, decimalOf, microsecondsOf, readDecimal } from "./numerals.js";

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
    decode: asItIs,
    encode: (value) => (accepts(value) ? value : refuse(expected)),
  };
}

function refuse(expected: string): never {
  throw new TypeError(`expected ${expected}`);
}

function encodeInteger(
  value: unknown,
  bits?: number,
  expected = "a bigint, a safe integer or a string of digits",
): string {
  const exact = typeof value === "bigint" || Number.isSafeInteger(value) || isString(value);
  const digits = exact ? decimalOf(value)?.toFixed() : undefined;
  if (!digits || digits.includes(".")) refuse(expected);
  const integer = BigInt(digits);
  if (bits && BigInt.asIntN(bits, integer) !== integer) refuse(`at most ${bits} bits`);
  return String(integer);
}

function encodeDecimal(value: unknown): string {
  return (
    decimalOf(value)?.toFixed() ?? refuse("a Big, a finite number, a bigint or a decimal string")
  );
}

function encodeInt(value: unknown): number {
  const number = typeof value === "bigint" ? Number(value) : value;
  // graph-node would wrap a larger one around in silence.
  return typeof number === "number" && number === (number | 0)
    ? number
    : refuse("a 32-bit integer");
}

function encodeBytes(value: unknown): string {
  const digits = isString(value) ? value.replace(/^(0x)+/i, "") : "?";
  if (digits.length % 2 || /[^\da-f]/i.test(digits)) refuse("an even number of hex digits");
  return `0x${digits}`;
}

function encodeTimestamp(value: unknown): string {
  const expected = "whole microseconds, a valid Date or ISO 8601 text";
  if (value instanceof Date && !Number.isNaN(+value)) return String(BigInt(+value) * 1000n);
  return encodeInteger(isString(value) ? (microsecondsOf(value) ?? value) : value, 64, expected);
}

function decodeInteger(wire: unknown): bigint {
  if (isString(wire)) checkDigits(wire.length);
  // JSON.parse has already rounded such a number, so the digits are gone.
  if (typeof wire === "number" && !Number.isSafeInteger(wire)) refuse("a string of digits");
  return BigInt(wire as string);
}

const asItIs = (wire: unknown): unknown => wire;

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
      return { decode: asItIs, encode: encodeInt };
    case "Bytes":
      return { decode: asItIs, encode: encodeBytes };
    case "BigInt":
      return { decode: decodeInteger, encode: encodeInteger };
    case "Int8":
      return { decode: decodeInteger, encode: (value) => encodeInteger(value, 64) };
    case "Timestamp":
      return { decode: decodeInteger, encode: encodeTimestamp };
    case "BigDecimal":
      return { decode: (wire) => readDecimal(String(wire)), encode: encodeDecimal };
  }
  return undefined;
}
