import type { Document, VariableDefinition } from "../query/tree.js";
import type { SchemaModel } from "../schema/model.js";
import type { TypeRef } from "../schema/type-ref.js";
import { encodeValue, Literal } from "../selection/arguments.js";
import { checkSelections } from "../selection/check.js";
import { checkConflicts } from "../selection/conflicts.js";
import { ValidationError } from "../selection/errors.js";
import { areAlike, rootType } from "../selection/variables.js";

/** Checks a document that declares its own variables, without their values. */
export function checkDocument({ schema, operation, fragments }: Document): void {
  const definitions = new Map(operation.variables.map((it) => [it.name, it]));
  const variable = (name: string, used: TypeRef): Literal => {
    const definition = definitions.get(name);
    if (definition) checkUse(schema, definition, used);
    return new Literal({ kind: "variable", name });
  };
  const root = rootType(schema, operation.kind);
  const selections = checkSelections({ schema, fragments, variable }, root, operation.selections);
  checkConflicts(schema, root, selections);
}

/**
 * graph-node takes `$id: String` where it wants an `ID` or an enum, and much text relies on that.
 * It takes one filter for another too. So a value is checked against each use when it is given.
 */
function checkUse(schema: SchemaModel, definition: VariableDefinition, used: TypeRef): void {
  if (!areAlike(schema, definition.type, used)) {
    throw new ValidationError(
      `$${definition.name} is declared as ${definition.type} and used as ${used}`,
      ` Declare it as ${used}.`,
    );
  }
  if (definition.default) {
    encodeValue({ schema }, used, new Literal(definition.default), `$${definition.name}`);
  }
}
