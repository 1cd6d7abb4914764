import type { Selection } from "../query/tree.js";
import { createAssembler, type Assembler } from "../results/assemble.js";
import { plainReading } from "../results/revive.js";
import type { NamedType, SchemaModel } from "../schema/model.js";

const REMEDY = "Fix the mock's answer.";

/** Prepares the turning of fixtures into entities, for bound selections. */
export function fixtureAssembler(
  schema: SchemaModel,
  type: NamedType,
  selections: readonly Selection[],
): Assembler {
  // A fixture has no inputs for a synthetic field, and so gives its value.
  const reading = { ...plainReading(schema, REMEDY), synthetic: () => (value: unknown) => value };
  return createAssembler(reading, type, selections);
}
