export { toArrow, type ArrowOptions } from "./arrow.js";
export type { WriterOptions } from "./batches.js";
export { toCsv, type CsvOptions } from "./csv.js";
export type { Rows } from "./headings.js";
export { toNdjson, type NdjsonOptions } from "./ndjson.js";
export { NumberTooLarge, type NumberMode } from "./numbers.js";
export { toParquet, type ParquetOptions } from "./parquet.js";
export { tables, type TableSource } from "./several.js";
export {
  queryOf,
  table,
  tableRows,
  values,
  type TableOptions,
  type TableRowsOptions,
} from "./table.js";
export type { Columns, TableRow } from "./types.js";
