import { toPlain } from "../selection/entity.js";
import { checkJson } from "../selection/limits.js";
import { errorOf } from "../errors/diagnose.js";
import type { Run } from "./drive.js";

/** The run of GraphQL text that is sent as it is: one request, and its data undecoded. */
export function rawRun(query: string, variables: unknown): Run {
  checkJson(variables);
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
