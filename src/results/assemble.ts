import { collectFields, isCondition } from "../query/collect.js";
import type { Field, Selection, SyntheticSelection } from "../query/tree.js";
import { fieldOf, isComposite, type NamedType, type SchemaModel } from "../schema/model.js";
import { isNonNull, itemType, type TypeRef } from "../schema/type-ref.js";
import { Entity } from "../selection/entity.js";
import type { Data } from "../transform/transform.js";
import { classFor, type RowClass } from "./classes.js";
import { isObject } from "./kinds.js";
import { DecodeError } from "./load.js";

/** Turns an object in the shape of a result, which is not that of the wire, into an entity. */
export type Assembler = (object: Data) => Data;

/** Reads one value of an object. */
export type Reader = (value: unknown, object: Data) => unknown;

/** How an {@link Assembler} treats what it is given. */
export interface Reading {
  readonly schema: SchemaModel;
  scalar(name: string): Reader;
  synthetic(type: NamedType, node: SyntheticSelection): Reader;
  /** What an error tells the user to do. */
  readonly remedy: string;
  /** For data that an app may have edited: entities stay, and so do missing and further keys. */
  readonly lenient?: boolean;
}

/** Prepares the assembling of objects. What is not among the `certain` selections may be absent. */
export function createAssembler(
  reading: Reading,
  type: NamedType,
  selections: readonly Selection[],
  certain = selections,
): Assembler {
  const { schema } = reading;
  const cases = (type.kind === "type" ? [] : type.possibleTypes).concat(type.name);
  const assemblers = new Map<string, Assembler>();
  const plans = new Map<string, Plan>();

  const planOf = (name: string): Plan => {
    const plan = plans.get(name) ?? createPlan(schema, name, selections, certain);
    plans.set(name, plan);
    return plan;
  };

  /** The types that have the most of the object's keys, and lack none of their own. */
  function candidatesFor(object: Data): string[] {
    if (type.kind === "type") return cases;
    const named = object.__typename as string;
    if (Object.hasOwn(object, "__typename")) return [cases.includes(named) ? named : type.name];
    const scores = cases.map((name) => scoreOf(planOf(name), object));
    const best = Math.max(...scores);
    return cases.filter((_, index) => scores[index] === best);
  }

  return (object) => {
    if (reading.lenient && object instanceof Entity) return object;
    const candidates = candidatesFor(object);
    const choice = candidates.join();
    let assemble = assemblers.get(choice);
    if (!assemble) {
      const alike = candidates.map(planOf);
      requireAlike(alike, object);
      const known = candidates.filter((name) => name !== type.name);
      assemble = objectAssembler(reading, known.length === 1 ? known[0]! : type.name, alike[0]!);
      assemblers.set(choice, assemble);
    }
    return assemble(object);
  };
}

/** The fields that selections give an object of one type. */
interface Plan {
  readonly type: NamedType;
  readonly fields: ReadonlyMap<string, Field | SyntheticSelection>;
  /** Those that depend on no condition. */
  readonly required: ReadonlyMap<string, Field | SyntheticSelection>;
}

function createPlan(
  schema: SchemaModel,
  name: string,
  selections: readonly Selection[],
  certain: readonly Selection[],
): Plan {
  const isConditional = (node: Selection): boolean =>
    !!(node as Field).directives?.some(isCondition);
  const type = schema.type(name);
  // Of an interface, as of any type that the schema lacks, only the shared fields are known.
  const on = type.kind === "type" ? name : "";
  const fields = collectFields(schema, on, selections, () => false);
  return { type, fields, required: collectFields(schema, on, certain, isConditional) };
}

function scoreOf({ fields, required }: Plan, object: Data): number {
  const has = (key: string): boolean => Object.hasOwn(object, key);
  return [...required.keys()].every(has) ? [...fields.keys()].filter(has).length : -1;
}

/** Refuses to choose between types that would read the same keys in different ways. */
function requireAlike(plans: readonly Plan[], object: Data): void {
  for (const key of Object.keys(object)) {
    const readings = plans.flatMap(({ type, fields }) => {
      const node = fields.get(key);
      const ref = node?.kind === "field" ? fieldOf(type, node.name)?.type : undefined;
      return ref?.replaceAll("!", "") ?? [];
    });
    if (new Set(readings).size < 2) continue;
    const cause = new TypeError(`it may be ${[...new Set(readings)].join(" or ")}`);
    throw new DecodeError(`${plans[0]!.type.name}.${key}`, object, cause, "Select __typename.");
  }
}

function objectAssembler(reading: Reading, name: string, plan: Plan): Assembler {
  const { schema, lenient, remedy } = reading;
  const { type, fields, required } = plan;
  const selected = [...fields.keys()];
  const readers = new Map<string, Reader>();
  for (const [key, node] of fields) {
    const certain = required.get(key)?.selections ?? [];
    const ref = node.kind === "field" && fieldOf(type, node.name)?.type;
    if (ref) readers.set(key, fieldReader(reading, ref, node.selections, certain));
    else if (node.kind === "synthetic") readers.set(key, reading.synthetic(type, node));
  }
  const classWith = (keys: readonly string[]): RowClass =>
    classFor({ schema, type: name, keys, selected });
  const Whole = classWith(selected);

  return (object) => {
    const present = selected.filter((key) => Object.hasOwn(object, key));
    const entity = new (present.length === selected.length ? Whole : classWith(present))();
    for (const key of lenient ? Object.keys(object) : selected) {
      try {
        // A field that a transform supplies has no reader.
        const read = readers.get(key) ?? ((value) => value);
        if (Object.hasOwn(object, key) && (object[key] !== undefined || required.has(key)))
          entity[key] = read(object[key], object);
        // JSON drops the key of a synthetic field that gave `undefined`.
        else if (required.get(key)?.kind === "field") throw new TypeError("it has no value");
      } catch (cause) {
        if (cause instanceof DecodeError) throw cause;
        throw new DecodeError(`${name}.${key}`, object, cause, remedy);
      }
    }
    return entity;
  };
}

function fieldReader(
  reading: Reading,
  ref: TypeRef,
  selections: readonly Selection[],
  certain: readonly Selection[],
): Reader {
  const item = itemType(ref);
  const type = reading.schema.type(ref);
  let read: Reader;
  if (item) {
    const readItem = fieldReader(reading, item, selections, certain);
    read = (list, object) => {
      if (!Array.isArray(list)) throw new TypeError("expected a list");
      return list.map((value) => readItem(value, object));
    };
  } else if (isComposite(type)) {
    const assemble = createAssembler(reading, type, selections, certain);
    read = (value) => {
      if (!isObject(value) || Array.isArray(value)) throw new TypeError("expected an object");
      return assemble(value as Data);
    };
  } else {
    read = type.kind === "scalar" ? reading.scalar(type.name) : (value) => value;
  }
  return (value, object) => {
    if (value !== null && value !== undefined) return read(value, object);
    if (reading.lenient || (value === null && !isNonNull(ref))) return value;
    throw new TypeError("it has no value");
  };
}
