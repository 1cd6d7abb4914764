import { ErrorResponse, RequestError } from "../errors/errors.js";

/** All that a server said in an error. Its `message` is cut, and a gateway lists every indexer. */
export function serverWords(error: unknown): string {
  if (error instanceof ErrorResponse) return error.errors.map(({ message }) => message).join("\n");
  return error instanceof RequestError ? error.message : "";
}
