/** A response's text, and its size after any decompression. */
export interface Body {
  readonly text: string;
  readonly bytes: number;
}

/** Reads a response's body. Gives `undefined` as soon as it is larger than `most` bytes. */
export async function readBody(response: Response, most: number): Promise<Body | undefined> {
  // React Native and some libraries have no stream to count, or no standard class to decode with.
  const Class = response.constructor as typeof Response;
  const isStandard = Class === globalThis.Response || `${response}` === "[object Response]";
  const reader = isStandard && response.body?.getReader?.();
  if (!reader) {
    const text = await response.text();
    return text.length > most ? undefined : { text, bytes: text.length };
  }

  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for (let chunk; (chunk = (await reader.read()).value as Uint8Array | undefined);) {
    if ((bytes += chunk.length) > most) return void reader.cancel().catch(() => {});
    chunks.push(chunk);
  }
  const whole = new Uint8Array(bytes);
  chunks.reduce((offset, chunk) => (whole.set(chunk, offset), offset + chunk.length), 0);
  // A response can decode too, but it copies the bytes twice more.
  const hasDecoder = typeof TextDecoder === "function";
  const text = hasDecoder ? new TextDecoder().decode(whole) : await new Class(whole).text();
  return { text, bytes };
}
