import { SchemaLoadError } from "./schema-load-error.js";

const LIMIT_IN_MEGABYTES = 64;

/** The largest schema that is read, in bytes. GitHub's takes 1.2 MB as SDL. */
const MAX_SCHEMA_BYTES = LIMIT_IN_MEGABYTES * 1024 * 1024;

/** Refuses a schema of more than {@link MAX_SCHEMA_BYTES}. */
export function checkSize(bytes: number, origin: string): void {
  if (bytes > MAX_SCHEMA_BYTES) {
    throw new SchemaLoadError(
      `${origin} is larger than ${LIMIT_IN_MEGABYTES} MB, the limit for a schema. ` +
        "Check that it holds a schema, and not data.",
    );
  }
}

/** Collects a stream, and abandons it as soon as it passes the size limit. */
export async function readWithinLimit(
  stream: AsyncIterable<Uint8Array>,
  origin: string,
): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    checkSize(size, origin);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
