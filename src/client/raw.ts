import { MAX_DEPTH } from "../query/tree.js";
import { toPlain } from "../selection/entity.js";
import { ValidationError } from "../selection/errors.js";
import { errorOf } from "../errors/diagnose.js";
import type { Run } from "./drive.js";

/** The run of GraphQL text that is sent as it is: one request, and its data undecoded. */
export function rawRun(query: string, variables: unknown): Run {
  checkDepth(variables, 0);
  const requests = [{ query, variables: toPlain(variables) as Record<string, unknown> }];
  const results: object[] = [];
  let answered = false;
  return {
    rows: 0,
    get done() {
      return answered;
    },
    next: () => requests.pop(),
    receive(_, response) {
      const error = errorOf(response);
      if (error) throw error;
      results.push(response.data!);
      answered = true;
    },
    recover: () => false,
    take: () => results.pop(),
  };
}

function checkDepth(value: unknown, depth: number): void {
  if (typeof value !== "object" || !value) return;
  if (depth > MAX_DEPTH) {
    throw new ValidationError(
      `The variables hold a cycle, or more than ${MAX_DEPTH} levels`,
      " Pass plain, flatter data.",
    );
  }
  // What has a `toJSON` is sent as that, whatever it refers to.
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON === "function") return;
  for (const inner of Object.values(value)) checkDepth(inner, depth + 1);
}
