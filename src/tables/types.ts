import type { ColumnsAt, FieldPath, Join } from "../paths/types.js";

/** The columns of a table: paths, in an array to be named after them or in an object by name. */
export type Columns = readonly FieldPath[] | Readonly<Record<string, FieldPath>>;

/** Any row. */
export type Row = Record<string, unknown>;

/** The type of a row with these columns. */
export type TableRow<Of> = Flat<Of extends readonly unknown[] ? Listed<Of> : Named<Of>>;

/** The type of a row with these columns, from one of several deployments. */
export type SourcedTableRow<Name extends string, Of> = Flat<{ source: Name } & TableRow<Of>>;

/** The values of each path, in the place of that path. */
export type Values<Of> = {
  -readonly [Key in keyof Of]: Of[Key] extends FieldPath<infer Trace>
    ? Trace["target"] extends null
      ? Trace["values"]
      : never
    : never;
};

/** The type of a row of several tables in one. A column that some lack is null in their rows. */
export type Concatenated<Rows> = Flat<{
  [Name in Rows extends unknown ? keyof Rows : never]: Rows extends unknown
    ? Name extends keyof Rows
      ? Rows[Name]
      : null
    : never;
}>;

type Flat<Cells> = Cells extends unknown ? { -readonly [Name in keyof Cells]: Cells[Name] } : never;

type Listed<Paths, Cells = unknown> = Paths extends readonly [infer First, ...infer Rest]
  ? Listed<Rest, Cells & Renamed<CellsOf<First>, keyof Cells>>
  : Paths extends readonly []
    ? Cells
    : Cells & Partial<Intersection<CellsOf<Paths[number & keyof Paths]>>>;

type CellsOf<Path> =
  Path extends FieldPath<infer Trace> ? ColumnsAt<Trace, Join<Trace["steps"], "_">> : never;

type Named<Paths> = Intersection<
  {
    [Name in keyof Paths]: Paths[Name] extends FieldPath<infer Trace>
      ? ColumnsAt<Trace, `${Name & (string | number)}`>
      : never;
  }[keyof Paths]
>;

type Renamed<Cells, Taken> = { [Name in keyof Cells & string as Unused<Name, Taken>]: Cells[Name] };

type Unused<
  Name extends string,
  Taken,
  Counts = [2, 3, 4, 5, 6, 7, 8, 9],
  Candidate = Name,
> = Candidate extends Taken
  ? Counts extends [infer Count extends number, ...infer Rest]
    ? Unused<Name, Taken, Rest, `${Name}_${Count}`>
    : `${Name}_${number}`
  : Candidate & string;

type Intersection<Union> = (Union extends unknown ? (part: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never;
