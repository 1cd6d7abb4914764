import type { Command } from "./command.js";

/** A command's line in the help, and its module, which loads only when the command runs. */
export interface CommandEntry {
  readonly summary: string;
  load(): Promise<Command>;
}

/** The commands, by name. */
export const COMMANDS: Readonly<Record<string, CommandEntry>> = {
  generate: {
    summary: "Write the typed client for a schema",
    load: () => import("./generate.js"),
  },
  export: {
    summary: "Download a query as CSV, NDJSON, Parquet or Arrow",
    load: () => import("./export.js"),
  },
  sync: {
    summary: "Keep an exact copy of a subgraph in DuckDB or Postgres",
    load: () => import("./sync.js"),
  },
  init: {
    summary: "Set up GraphQL Code Generator in this project",
    load: () => import("./init.js"),
  },
};
