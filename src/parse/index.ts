export { parse, type ParseOptions, type TypedDocument } from "./parse.js";
export { toDocumentNode } from "./to-document-node.js";
