export { toArrow, type ArrowOptions } from "./arrow.js";
export { toCsv, type CsvOptions } from "./csv.js";
export type { Rows, WriterOptions } from "./headings.js";
export { toNdjson, type NdjsonOptions } from "./ndjson.js";
export { tables, type TableSource } from "./several.js";
export { queryOf, table, tableRows, values, type TableOptions } from "./table.js";
export type { Columns, TableRow } from "./types.js";
