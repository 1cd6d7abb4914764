import type { SchemaSource } from "../../codegen/load/load-schema.js";
import type { ScalarsOption } from "../../codegen/scalars.js";

/** What `generate` was asked to do. */
export interface Job {
  /** A string is a file. */
  readonly sources: readonly SchemaSource[];
  readonly out: string;
  readonly saveSchema: string | undefined;
  readonly scalars: ScalarsOption;
  readonly check: boolean;
  readonly force: boolean;
  onWarning(message: string): void;
}

/** The texts that count as `text`. Git may check a file out with other line ends, which fails no check. */
export function spellings({ check }: Job, text: string): string[] {
  if (!check) return [text];
  const unix = text.replaceAll("\r\n", "\n");
  return [text, unix, unix.replaceAll("\n", "\r\n")];
}
