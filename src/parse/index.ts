export { parse, type ParseOptions, type TypedDocument } from "./parse.js";
