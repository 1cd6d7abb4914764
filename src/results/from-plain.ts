import { inlineSpreads } from "../query/fragments.js";
import type { Document } from "../query/tree.js";
import { finish, stateOf } from "../selection/builder.js";
import type { Plain } from "../selection/entity.js";
import { isQuery, type Query } from "../selection/query.js";
import type { Selected, ShapeOf } from "../selection/types/selection-set.js";
import { rootType } from "../selection/variables.js";
import type { Data } from "../transform/transform.js";
import { createAssembler, type Assembler, type Reading } from "./assemble.js";
import { isObject } from "./kinds.js";
import { plainReading } from "./revive.js";

const REMEDY =
  "Pass what toPlain made of this same selection. For a synthetic field, select its inputs too.";

/** Undoes `toPlain` on a query's result: entities and exact values again, with no metadata. */
export function fromPlain<Result>(query: Query<Result>, plain: NoInfer<Plain<Result>>): Result;

/** Undoes `toPlain` on rows that a selection set was used on. */
export function fromPlain<Set extends Selected<unknown, unknown, unknown>>(
  selection: Set,
  plain: readonly NoInfer<Plain<ShapeOf<Set>>>[],
): ShapeOf<Set>[];

/** Undoes `toPlain` on an object that a selection set was used on. */
export function fromPlain<Set extends Selected<unknown, unknown, unknown>>(
  selection: Set,
  plain: NoInfer<Plain<ShapeOf<Set>>>,
): ShapeOf<Set>;

/** Undoes `toPlain` on an object that a selection set was used on, and leaves `null` as it is. */
export function fromPlain<Set extends Selected<unknown, unknown, unknown>>(
  selection: Set,
  plain: NoInfer<Plain<ShapeOf<Set>>> | null,
): ShapeOf<Set> | null;

export function fromPlain(source: unknown, plain: unknown): unknown {
  const assemble = assemblerOf(source);
  const one = (value: unknown): Data => {
    if (isObject(value) && !Array.isArray(value)) return assemble(value as Data);
    throw new TypeError("fromPlain takes the object that toPlain gave. Parse it, if it is text.");
  };
  if (isQuery(source)) return one(plain);
  return plain === null ? null : Array.isArray(plain) ? plain.map(one) : one(plain);
}

/** Prepares the assembling of a document's whole result. */
export function resultAssembler(document: Document, reading: Reading): Assembler {
  const { schema, operation, fragments } = document;
  const selections = inlineSpreads(operation.selections, fragments);
  return createAssembler(reading, rootType(schema, operation.kind), selections);
}

const assemblers = /* @__PURE__ */ new WeakMap<object, Assembler>();

function assemblerOf(source: unknown): Assembler {
  const assembler = assemblers.get(source as object) ?? prepare(source);
  assemblers.set(source as object, assembler);
  return assembler;
}

function prepare(source: unknown): Assembler {
  if (isQuery(source))
    return resultAssembler(source.document, plainReading(source.document.schema, REMEDY));
  const state = stateOf(source);
  if (!state?.type || "compute" in state) {
    throw new TypeError("fromPlain takes a query or a selection set first, and then the data.");
  }
  return createAssembler(plainReading(state.schema, REMEDY), state.type, finish(state));
}
