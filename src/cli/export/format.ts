import { extname } from "node:path";
import { NUMBER_MODES, type NumberMode } from "../../tables/numbers.js";
import { CommandError } from "../command.js";
import type { ExportFlags } from "./flags.js";

/** How the rows are written. */
export interface Format {
  readonly name: "csv" | "ndjson" | "parquet" | "arrow" | "aligned";
  readonly numbers: NumberMode;
  readonly escapeFormulas: boolean;
}

const NAMES = new Map<string, Format["name"]>([
  ["csv", "csv"],
  ["ndjson", "ndjson"],
  ["jsonl", "ndjson"],
  ["parquet", "parquet"],
  ["arrow", "arrow"],
  ["feather", "arrow"],
]);

/** Whether a format is bytes with a footer, and not lines to which more can be added. */
export function isBinary(name: Format["name"]): name is "parquet" | "arrow" {
  return name === "parquet" || name === "arrow";
}

/** The format that `--format` names, or else that of the file's extension, or else the terminal's. */
export function chooseFormat(flags: ExportFlags): Format {
  const { out } = flags;
  const name = nameOf(flags);
  if (flags.resume && (!out || isBinary(name))) {
    throw new CommandError("--resume needs --out with a CSV or NDJSON file.");
  }
  if (isBinary(name) && !out && process.stdout.isTTY) {
    throw new CommandError("Parquet and Arrow are not text. Give --out, or pipe it.");
  }
  if (flags["no-escape-formulas"] && name !== "csv" && name !== "aligned") {
    throw new CommandError("--no-escape-formulas is for CSV. No other format escapes them.");
  }
  return { name, numbers: numbersOf(flags, name), escapeFormulas: !flags["no-escape-formulas"] };
}

function nameOf({ format, out }: ExportFlags): Format["name"] {
  const given = format ?? (out && extname(out).slice(1));
  if (given === undefined) return process.stdout.isTTY ? "aligned" : "csv";
  const name = NAMES.get(given.toLowerCase());
  if (name) return name;
  const remedy = format ? "Give" : "End --out in .csv, .ndjson, .parquet or .arrow, or give";
  throw new CommandError(
    `The format is unknown. ${remedy} --format csv, ndjson, parquet or arrow.`,
  );
}

function numbersOf({ numbers, floats }: ExportFlags, name: Format["name"]): NumberMode {
  const mode = NUMBER_MODES.find((it) => it === (numbers ?? (floats ? "float" : "exact")));
  if (!mode) throw new CommandError("--numbers takes exact, decimal or float.");
  if (floats && mode !== "float") {
    throw new CommandError(`--floats contradicts --numbers ${mode}. Keep one.`);
  }
  if (mode === "exact" || isBinary(name) || (mode === "float" && name === "ndjson")) return mode;
  const flag = floats ? "--floats" : `--numbers ${mode}`;
  const formats = mode === "float" ? "NDJSON, Parquet and Arrow" : "Parquet and Arrow";
  throw new CommandError(`${flag} is for ${formats}. Other formats have no such type.`);
}
