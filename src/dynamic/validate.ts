import { createLoader } from "../results/load.js";
import { finish, stateOf } from "../selection/builder.js";
import type { Data } from "../transform/transform.js";
import type { CheckedSelection, RuntimeType } from "./types.js";

/** Checks a selection against a class, interface or union. Throws a `SelectionError`. */
export function validate(type: Pick<RuntimeType, "select">, selection: unknown): CheckedSelection {
  if (typeof type?.select === "function") return type.select(selection);
  throw new TypeError("Expected a type first, such as schema.classes.Pool or a generated class.");
}

/** Decodes the JSON that a server sent for a selection into an instance of the type. */
export function load<Result = Data>(
  type: Pick<RuntimeType, "select">,
  selection: unknown,
  json: Readonly<Record<string, unknown>>,
): Result {
  const state = stateOf(validate(type, selection))!;
  return createLoader(state.schema, state.type, finish(state))(json) as Result;
}
