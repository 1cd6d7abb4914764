// Every value is a pure function of a row's number and of a salt that tells the columns apart.
import { BigDecimal, Bytes } from "@graphprotocol/graph-ts";

/** MurmurHash3's finaliser. For one salt, no two rows collide. */
function hash(n: i32, salt: i32): u32 {
  let h = u32(n) + u32(salt) * 0x9e3779b9;
  h = (h ^ (h >> 16)) * 0x85ebca6b;
  h = (h ^ (h >> 13)) * 0xc2b2ae35;
  return h ^ (h >> 16);
}

/** One of 0 to `count - 1`, evenly. */
export function pick(n: i32, salt: i32, count: i32): i32 {
  return i32(hash(n, salt) % u32(count));
}

/** One of 0 to `count - 1`, where each doubling of the range is as likely as the one before. */
export function pickUnevenly(n: i32, salt: i32, count: i32): i32 {
  const start = (1 << pick(n, salt, 32 - clz(count))) - 1;
  return start + pick(n, salt + 1, min(start + 1, count - start));
}

export function bytes(n: i32, salt: i32, length: i32): Bytes {
  const result = new Bytes(length);
  for (let i = 0; i < length; i++) result[i] = u8(hash(n, salt + i / 4) >> (24 - 8 * (i % 4)));
  return result;
}

/** Decimal digits, none of them zero, so that the server has none to trim. */
export function digits(n: i32, salt: i32, length: i32): string {
  const codes = new Array<i32>(length);
  for (let i = 0; i < length; i++) codes[i] = 49 + pick(n, salt + i, 9);
  return String.fromCharCodes(codes);
}

/** A decimal of 34 significant digits, `whole` of which stand before the point. */
export function decimal(n: i32, salt: i32, whole: i32, negative: bool): BigDecimal {
  const sign = negative ? "-" : "";
  return BigDecimal.fromString(sign + digits(n, salt, 34) + "e" + (whole - 34).toString());
}

/** U+FF5E sorts before U+1F984 in UTF-8, and after it in UTF-16. */
export const TEXTS: string[] = [
  "",
  "gm",
  "GM",
  "Zebra",
  "apple",
  "caf\u00e9",
  "cafe\u0301",
  "\u65e5\u672c\u8a9e",
  "\uff5e wave",
  "\ud83e\udd84 unicorn",
  "\ud835\udd4f",
  'say "hi", twice',
  "it's 100%_done",
  "back\\slash\\n",
  "line\nbreak\r\n\ttab",
  "bell\u0007\u001b\u007f\u2028",
  "=SUM(A1:A9)",
  "-1",
  " padded ",
  "null",
];
