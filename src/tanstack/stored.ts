import type { Metadata } from "../results/metadata.js";
import type { StoredLayout, StoredOrigin } from "./makers.js";

/** The format of serialized data that this release reads and writes. */
export const STORED_VERSION = 1;

/** The key that marks serialized data, and holds its version. */
export const MARK = "typed-subgraph";

/** What `serializeData` makes of data that JSON cannot hold as it is. */
export interface Envelope {
  readonly [MARK]: number;
  readonly layouts: readonly StoredLayout[];
  readonly data: Stored;
}

/** A value as JSON. Each array starts with a tag, and all else stands for itself. */
export type Stored = null | boolean | number | string | { readonly [key: string]: Stored } | Tagged;

/** A value that JSON has no spelling for, or a list. */
export type Tagged =
  | readonly ["undefined"]
  | readonly ["bigint" | "Big" | "Date" | "number", text: string]
  | readonly ["list" | "Set" | "Map", items: readonly Stored[]]
  | readonly ["entity", layout: number, fields: Readonly<Record<string, Stored>>]
  | readonly ["result", metadata: Metadata, data: Stored]
  | readonly ["made", ...origin: StoredOrigin];
