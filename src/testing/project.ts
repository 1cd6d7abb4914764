import { collectFields } from "../query/collect.js";
import { argumentsKey } from "../query/merge.js";
import { responseKey, type Field, type Selection, type SyntheticSelection } from "../query/tree.js";
import { layoutOf } from "../results/classes.js";
import { fieldOf, type NamedType, type SchemaModel } from "../schema/model.js";
import type { Data } from "../transform/transform.js";
import { fixtureAssembler } from "./fixtures.js";

/** Takes what one selection asks for from an entity of another. */
export type Projection = (entity: Data) => Data;

type Node = Field | SyntheticSelection;

/** Prepares a projection of bound selections, unless `offered` lacks something that is `asked`. */
export function projection(
  schema: SchemaModel,
  type: NamedType,
  offered: readonly Selection[],
  asked: readonly Selection[],
): Projection | undefined {
  const cases = new Map<string, Projection>();
  for (const name of new Set([type.name, ...type.possibleTypes])) {
    const on = schema.type(name);
    const fieldsIn = (selections: readonly Selection[]): Node[] => [
      ...collectFields(schema, on.kind === "type" ? name : "", selections).values(),
    ];
    const readers = fieldsIn(asked).map(
      (node) => [responseKey(node), readerOf(schema, on, fieldsIn(offered), node)] as const,
    );
    if (!readers.every(([, read]) => read)) return undefined;
    const typename = on.kind === "type" && { __typename: name };
    cases.set(name, (entity) => ({
      ...typename,
      ...Object.fromEntries(readers.map(([key, read]) => [key, read!(entity)])),
    }));
  }
  return (entity) =>
    (cases.get(layoutOf(entity)?.type ?? (entity.__typename as string)) ?? cases.get(type.name)!)(
      entity,
    );
}

function readerOf(
  schema: SchemaModel,
  type: NamedType,
  offered: readonly Node[],
  node: Node,
): ((entity: Data) => unknown) | undefined {
  if (node.kind === "synthetic") {
    const same = offered.find((it) => it.kind === "synthetic" && it.compute === node.compute);
    if (same) return (entity) => entity[responseKey(same)];
    const inputs = projection(schema, type, offered, node.selections);
    const assemble = fixtureAssembler(schema, type, node.selections);
    return inputs && ((entity) => node.compute(assemble(inputs(entity)) as never));
  }
  for (const field of offered) {
    if (field.kind !== "field" || field.name !== node.name) continue;
    if (argumentsKey(field.arguments) !== argumentsKey(node.arguments)) continue;
    const key = responseKey(field);
    if (!node.selections.length) return (entity) => entity[key];
    const target = schema.type(fieldOf(type, node.name)!.type);
    const project = projection(schema, target, field.selections, node.selections);
    const read = (value: unknown): unknown =>
      Array.isArray(value) ? value.map(read) : value && project!(value as Data);
    if (project) return (entity) => read(entity[key]);
  }
  return node.name === "__typename" ? () => type.name : undefined;
}
