export { across, type AcrossOptions, type AcrossResults, type PartialResults } from "./across.js";
export { AcrossError } from "./across-error.js";
export { isClients, type Clients, type PerSource } from "./clients.js";
export { rowsAcross, type RowsAcrossOptions, type SourcedRow } from "./rows-across.js";
