import { literalOf } from "../query/literal.js";
import { printValue } from "../query/print.js";
import {
  argumentValue,
  fieldNode,
  HIDDEN,
  responseKey,
  type Argument,
  type Field,
  type InputValue,
} from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import { fieldOf, type SchemaModel } from "../schema/model.js";
import type { Block, BlockConstraint } from "./block.js";

/** What holds root fields to one block. The first request that uses it learns which that is. */
export interface Pin {
  /** What the block is asked for as, until it is known. With nothing, it is the head. */
  constraint: InputValue | undefined;
  block: Block | undefined;
}

/** What `_meta` said about one pin. */
export interface Sighting {
  readonly pin: Pin;
  readonly block: Block;
  readonly deployment: string;
}

/** A request with its blocks filled in. */
export interface Pinned {
  readonly fields: readonly Field[];
  /** The pin that each added `_meta` asks about, by its response key. */
  readonly metas: ReadonlyMap<string, Pin>;
}

/** The blocks of pins as a checkpoint stores them: the query's under "", a field's under its text. */
export type StoredPins = readonly (readonly [pin: string, block: Block])[];

/** The pins of a query: its own, and one for each `block` that a root field names. */
export class Pins {
  readonly query: Pin;
  readonly #schema: SchemaModel;
  readonly #named = new Map<string, Pin>();

  constructor(schema: SchemaModel, fields: readonly Field[], constraint?: BlockConstraint) {
    this.#schema = schema;
    this.query = { constraint: constraint && literalOf(constraint), block: undefined };
    for (const field of fields) this.#pinOf(field);
  }

  /** The block that a result is said to be of. */
  get block(): Block | undefined {
    return this.stored[0]?.[1];
  }

  get stored(): StoredPins {
    return [["", this.query] as const, ...this.#named].flatMap(([name, { block }]) =>
      block ? [[name, block] as const] : [],
    );
  }

  /** Takes the blocks of a checkpoint. Gives `false` if it names a pin that the query lacks. */
  restore(stored: StoredPins): boolean {
    return stored.every(([name, block]) => {
      const pin = name ? this.#named.get(name) : this.query;
      return pin && (pin.block = block);
    });
  }

  /** Lets go of the query's block, to learn another. */
  move(constraint: BlockConstraint): void {
    this.query.constraint = literalOf(constraint);
    this.query.block = undefined;
  }

  /** Adds `block` to the fields, and `_meta` beside them to see the block and the deployment. */
  apply(selections: readonly Field[]): Pinned {
    const root = this.#schema.type(this.#schema.compact.query);
    const used = new Set<Pin>();
    const fields = selections.map((field) => {
      if (!fieldOf(root, field.name)?.arguments.has("block")) return field;
      const pin = this.#pinOf(field);
      used.add(pin);
      const others = field.arguments.filter((it) => it.name !== "block");
      return { ...field, arguments: [...others, ...argumentsOf(pin)] };
    });
    if (!used.size) used.add(this.query);

    // On a failed subgraph, the server denies neighbouring fields at one block together, and `_meta`
    // cannot be allowed. So a `_meta` at another block keeps them apart, and ours goes by its own
    // name, as the only key that survives a denial.
    const lenient = fields.some(allowsErrors) && !fields.some((it) => responseKey(it) === "_meta");
    const anyHead = { constraint: literalOf({ number_gte: 0 }), block: undefined };
    if (lenient) fields.push(this.#meta(`${HIDDEN}gap`, anyHead));

    const metas = new Map<string, Pin>();
    for (const pin of used) {
      if (metas.size && pin.block) continue;
      const key = lenient && !metas.size ? "_meta" : `${HIDDEN}meta${metas.size || ""}`;
      metas.set(key, pin);
      fields.push(this.#meta(key, pin));
    }
    return { fields, metas };
  }

  #pinOf(field: Field): Pin {
    const constraint = argumentValue(field.arguments, "block");
    if (constraint?.kind !== "object" || !constraint.fields.length) return this.query;
    const name = printValue(constraint);
    let pin = this.#named.get(name);
    if (!pin) {
      // There is nothing to learn about a block that is named by its number.
      const number = constraint.fields.length === 1 && keyIn(constraint, "number");
      const known = number && number.kind === "int";
      const block = known ? { number: +number.value, hash: null, timestamp: null } : undefined;
      this.#named.set(name, (pin = { constraint, block }));
    }
    return pin;
  }

  #meta(key: string, pin: Pin): Field {
    const known = this.#schema.type("_Block_").members;
    const leaves = ["number", "hash", "timestamp"].filter((name) => known.has(name));
    const block = fieldNode(
      "block",
      leaves.map((name) => fieldNode(name)),
    );
    const alias = key === "_meta" ? "" : key;
    return fieldNode("_meta", [block, fieldNode("deployment")], argumentsOf(pin), alias);
  }
}

/** Whether a pin's block is the head, and has not been seen yet. */
export function awaitsHead({ block, constraint }: Pin): boolean {
  return !block && (!constraint || !!keyIn(constraint, "number_gte"));
}

/** Takes the added `_meta`s out of a response. Gives `undefined` if one of them is not there. */
export function takeSightings({ metas }: Pinned, data: WireObject): Sighting[] | undefined {
  const sightings = [...metas].map(([key, pin]) => {
    const meta = data[key] as { block?: Partial<Block> } | undefined;
    delete data[key];
    return meta?.block && { ...meta, pin, block: { hash: null, timestamp: null, ...meta.block } };
  });
  delete data[`${HIDDEN}gap`];
  return sightings.every(Boolean) ? (sightings as Sighting[]) : undefined;
}

/** Whether a root field has `subgraphError: allow`. */
export function allowsErrors(field: Field): boolean {
  return (argumentValue(field.arguments, "subgraphError") as { value?: string })?.value === "allow";
}

/** By number wherever possible: that is what a gateway routes by. */
function argumentsOf({ block, constraint }: Pin): Argument[] {
  const value =
    block && !keyIn(constraint, "hash") ? literalOf({ number: block.number }) : constraint;
  return value ? [{ name: "block", value }] : [];
}

function keyIn(constraint: InputValue | undefined, key: string): InputValue | undefined {
  return constraint?.kind === "object" ? argumentValue(constraint.fields, key) : undefined;
}
