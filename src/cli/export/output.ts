import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type { Checkpoint } from "../../checkpoints/checkpoint.js";
import { toArrow } from "../../tables/arrow.js";
import { csvEncoder, type Encoder } from "../../tables/csv.js";
import { withHeadings, type Heading } from "../../tables/headings.js";
import { encodeNdjson } from "../../tables/ndjson.js";
import type { Row } from "../../tables/types.js";
import { CommandError } from "../command.js";
import { PartialFile, type Mark } from "./partial-file.js";

/** What is exported. */
export interface Source {
  readonly headings: readonly Heading[];
  /** Text that is equal for two runs that write the same file. */
  readonly identity: string;
  pages(after?: Checkpoint): AsyncIterable<{ rows: Row[]; checkpoint: Checkpoint | undefined }>;
}

type Format = "csv" | "ndjson" | "arrow" | "aligned";

interface Options {
  readonly format: Format;
  readonly floats: boolean;
  readonly resume: boolean;
  warn(message: string): void;
}

/** Some bytes of the output, the rows up to their end, and where to go on from if they end a page. */
interface Chunk extends Partial<Pick<Mark, "checkpoint">> {
  readonly data: string | Uint8Array;
  readonly rows: number;
}

const FORMATS = new Map<string, Format>([
  ["csv", "csv"],
  ["ndjson", "ndjson"],
  ["jsonl", "ndjson"],
  ["arrow", "arrow"],
  ["feather", "arrow"],
]);

/** The format that `--format` names, or else that of the file's extension, or else the terminal's. */
export function chooseFormat(
  flag: string | undefined,
  extension: string | undefined,
  { floats, resume }: Pick<Options, "floats" | "resume">,
): Format {
  const name = flag ?? extension?.slice(1);
  const format =
    name === undefined
      ? process.stdout.isTTY
        ? "aligned"
        : "csv"
      : FORMATS.get(name.toLowerCase());
  if (!format) {
    const remedy = flag
      ? "Give --format"
      : "End --out in .csv, .ndjson or .arrow, or give --format";
    throw new CommandError(`The format is unknown. ${remedy} csv, ndjson or arrow.`);
  }
  if (resume && (extension === undefined || format === "arrow")) {
    throw new CommandError("--resume needs --out with a CSV or NDJSON file.");
  }
  if (floats && format !== "ndjson" && format !== "arrow") {
    throw new CommandError("--floats is for NDJSON and Arrow. Other formats have no number types.");
  }
  if (format === "arrow" && extension === undefined && process.stdout.isTTY) {
    throw new CommandError("Arrow is not text. Give --out, or pipe it.");
  }
  return format;
}

/** Writes a file that gets its name only when it is whole, and gives the number of its rows. */
export async function writeFile(source: Source, path: string, options: Options): Promise<number> {
  const file = await PartialFile.open(path, source.identity, options);
  let rows = 0;
  try {
    for await (const chunk of chunksOf(source, options, file.mark)) {
      rows = chunk.rows;
      await file.append(chunk.data, rows, chunk.checkpoint);
    }
    await file.finish();
    return rows;
  } catch (error) {
    throw await file.abandon(error);
  }
}

/** Prints the rows, and gives their number. A reader that leaves early, as `head` does, is no error. */
export async function writeStdout(source: Source, options: Options): Promise<number> {
  let rows = 0;
  async function* bytes(): AsyncGenerator<Chunk["data"]> {
    for await (const chunk of chunksOf(source, options)) {
      rows = chunk.rows;
      yield chunk.data;
    }
  }
  await pipeline(Readable.from(bytes(), { highWaterMark: 1 }), process.stdout, {
    end: false,
  }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
  return rows;
}

async function* chunksOf(
  source: Source,
  { format, floats }: Options,
  after?: Mark,
): AsyncGenerator<Chunk> {
  const { headings } = source;
  let count = after?.rows ?? 0;
  if (format === "arrow") {
    const all = async function* (): AsyncGenerator<Row> {
      for await (const { rows } of source.pages()) {
        count += rows.length;
        yield* rows;
      }
    };
    for await (const data of toArrow(withHeadings(all(), headings), { floats }))
      yield { data, rows: count };
    return;
  }
  const encoders: Record<typeof format, () => Encoder | Promise<Encoder>> = {
    csv: csvEncoder,
    ndjson: () => (batch) => encodeNdjson(batch, floats),
    aligned: async () => (await import("./aligned.js")).alignedEncoder(),
  };
  const encode = await encoders[format]();
  let isFirst = !after;
  for await (const { rows, checkpoint } of source.pages(after?.checkpoint)) {
    yield {
      data: encode({ headings, rows, offset: count }, isFirst),
      rows: (count += rows.length),
      checkpoint,
    };
    isFirst = false;
  }
}
