import { toArrow } from "../../tables/arrow.js";
import { csvEncoder, type Encoder } from "../../tables/csv.js";
import { withHeadings } from "../../tables/headings.js";
import { encodeNdjson } from "../../tables/ndjson.js";
import { toParquet } from "../../tables/parquet.js";
import type { Row } from "../../tables/types.js";
import { isBinary, type Format } from "./format.js";
import type { Reporter } from "./progress.js";
import type { Kept, Source } from "./source.js";

/** Some bytes of the output, the rows up to their end, and where to go on from if they end a page. */
export interface Chunk {
  readonly data: string | Uint8Array;
  readonly rows: number;
  readonly checkpoint?: object | undefined;
}

/** Encodes a source's rows, from the first or after those that were kept. */
export async function* chunksOf(
  source: Source,
  format: Format,
  reporter: Reporter,
  kept?: Kept,
): AsyncGenerator<Chunk> {
  const headings = [...(source.labels ?? []), ...source.headings];
  let count = kept?.rows ?? 0;
  reporter.begin(count);
  if (isBinary(format.name)) {
    const all = async function* (): AsyncGenerator<Row> {
      for await (const { rows, block } of source.pages()) {
        reporter.advance((count += rows.length), block);
        yield* rows;
      }
    };
    const write = format.name === "arrow" ? toArrow : toParquet;
    for await (const data of write(withHeadings(all(), headings), { numbers: format.numbers })) {
      yield { data, rows: count };
    }
    return;
  }
  const encode = await encoderOf(format, reporter);
  let isFirst = !kept;
  for await (const { rows, checkpoint, block } of source.pages(kept)) {
    const data = encode({ headings, rows, offset: count }, isFirst);
    reporter.advance((count += rows.length), block);
    yield { data, rows: count, checkpoint };
    isFirst = false;
  }
  if (isFirst) yield { data: encode({ headings, rows: [], offset: 0 }, true), rows: 0 };
}

async function encoderOf(format: Format, reporter: Reporter): Promise<Encoder> {
  if (format.name === "csv") return csvEncoder(format);
  if (format.name === "ndjson") return (batch) => encodeNdjson(batch, format.numbers === "float");
  const { alignedEncoder } = await import("./aligned.js");
  return alignedEncoder(process.stdout.columns || Number(process.env.COLUMNS) || Infinity, () =>
    reporter.remark("The table was cut to fit the terminal. --format csv shows all of it."),
  );
}
