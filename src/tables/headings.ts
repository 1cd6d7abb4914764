import type { Codec } from "../schema/codecs.js";
import type { TypeRef } from "../schema/type-ref.js";
import { ValidationError } from "../selection/errors.js";

/** A column as a writer sees it. */
export interface Heading {
  readonly name: string;
  readonly type?: TypeRef | undefined;
  /** What decodes its scalar. */
  readonly codec?: Pick<Codec, "decode"> | undefined;
}

/** A table, a stream of its rows, or any other objects with the same keys. */
export type Rows = Iterable<object> | AsyncIterable<object>;

const known = /* @__PURE__ */ new WeakMap<object, readonly Heading[]>();

/** Remembers a table's columns, so that it can be written even if it is empty or a column all null. */
export function withHeadings<Table extends Rows>(
  table: Table,
  headings: readonly Heading[],
): Table {
  known.set(table, headings);
  return table;
}

/** The columns of a table. Other rows have none. */
export function headingsOf(rows: Rows): readonly Heading[] | undefined {
  return known.get(rows);
}

/** The column that names each row's deployment, to stand before these. */
export function sourceHeading(others: readonly Heading[]): Heading {
  if (!others.some(({ name }) => name === "source")) return { name: "source", type: "String!" };
  throw new ValidationError(
    "A table of several sources has its own column source",
    " Rename yours.",
  );
}
