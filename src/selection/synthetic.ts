import { AS_ENUM } from "./arguments.js";
import { STATE, type SyntheticState } from "./builder.js";
import { syntheticArgument } from "./errors.js";
import { Entity, NoValueForField } from "./entity.js";

/** Options of a synthetic field. */
export interface SyntheticOptions<Default> {
  /** Stands in when the function throws or one of its inputs is null. */
  readonly default?: Default;
}

/** Makes a synthetic field. One without a schema and a type reads nothing, and fits every type. */
export function createSynthetic(
  source: Partial<Omit<SyntheticState, "compute">>,
  compute: (source: never) => unknown,
  options: SyntheticOptions<unknown> = {},
): unknown {
  const withDefault = (inputs: never): unknown => {
    try {
      return hasNull(inputs) ? options.default : compute(inputs);
    } catch (error) {
      // That is a mistake in the definition, which would give the default on every row.
      if (error instanceof NoValueForField) throw error;
      return options.default;
    }
  };
  const refuse = (): never => {
    throw syntheticArgument();
  };
  return {
    [STATE]: { selections: [], ...source, compute: "default" in options ? withDefault : compute },
    [AS_ENUM]: refuse,
    [Symbol.toPrimitive]: refuse,
  };
}

/** Looks through references but not into lists, whose rows the function can judge for itself. */
function hasNull(value: unknown): boolean {
  return value === null || (value instanceof Entity && Object.values(value).some(hasNull));
}
