/** FNV-1a in 64 bits, over UTF-8. It guards against mix-ups and damage, not against forgery. */
export function digest(text: string): string {
  let [high, low] = [0xcbf29ce4, 0x84222325];
  // The prime is 2^40 + 0x1b3. A bigint would take seconds over a long filter.
  function add(byte: number): void {
    const mixed = (low ^ byte) >>> 0;
    const product = mixed * 0x1b3;
    high = (high * 0x1b3 + Math.floor(product / 2 ** 32) + (mixed << 8)) >>> 0;
    low = product >>> 0;
  }
  for (const character of text) {
    const code = character.codePointAt(0)!;
    let more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    add([0, 0xc0, 0xe0, 0xf0][more]! | (code >> (6 * more)));
    while (more--) add(0x80 | ((code >> (6 * more)) & 0x3f));
  }
  return ((BigInt(high) << 32n) | BigInt(low)).toString(16);
}
