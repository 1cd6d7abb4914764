import { mapFields } from "../algebra/selections.js";
import { responseKey, type Document, type Selection } from "../query/tree.js";
import { overlap } from "../schema/model.js";
import { placeSynthetic } from "../selection/builder.js";
import { ValidationError } from "../selection/errors.js";
import type { SyntheticField } from "../selection/types/selection-set.js";
import type { DocumentTransform } from "./transform.js";

/** Synthetic fields by the name of their type, and then by their own. */
export type SyntheticFields = Readonly<
  Record<string, Readonly<Record<string, SyntheticField<unknown>>>>
>;

/**
 * Lets a query name synthetic fields as if the schema had them. It is for GraphQL text, parsed with
 * `check: false`; a built query has `$with`.
 */
export class SyntheticTransform implements DocumentTransform {
  readonly #fields: SyntheticFields;

  constructor(fields: SyntheticFields) {
    this.#fields = fields;
  }

  transformDocument(document: Document): Document {
    const { schema } = document;
    return mapFields(document, (field, _, on): Selection | Selection[] => {
      const owners = Object.keys(this.#fields).filter(
        (name) => Object.hasOwn(this.#fields[name]!, field.name) && overlap(on, schema.type(name)),
      );
      if (!owners.length) return field;
      if (field.arguments.length + field.selections.length) {
        throw new ValidationError(`The synthetic field ${field.name} takes no arguments or fields`);
      }
      // A type's own definition wins over that of its interface.
      const selections = (owners.includes(on.name) ? [on.name] : owners).flatMap((owner) =>
        placeSynthetic(
          { schema, type: on, path: "" },
          responseKey(field),
          this.#fields[owner]![field.name],
          schema.type(owner),
        ),
      );
      const { directives } = field;
      return directives ? { kind: "inlineFragment", directives, selections } : selections;
    });
  }
}
