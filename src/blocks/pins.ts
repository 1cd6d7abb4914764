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
import { fieldOf, type SchemaModel } from "../schema/model.js";
import type { WireObject } from "../query/wire.js";

/** A block of the chain. The server gives no hash or timestamp for one that is asked for by number. */
export interface Block {
  readonly number: number;
  readonly hash: `0x${string}` | null;
  /** Seconds since the Unix epoch. */
  readonly timestamp: number | null;
}

/** Names a block, as graph-node's `Block_height` does. `number_gte` is the head, if it is that far. */
export type BlockConstraint =
  { readonly number: number } | { readonly hash: string } | { readonly number_gte: number };

/** What `_meta` said about one pin. */
export interface Sighting {
  readonly pin: string;
  readonly block: Block;
  readonly deployment: string;
}

/** A request with its blocks filled in. */
export interface Pinned {
  readonly fields: readonly Field[];
  /** The pin that each added `_meta` asks about, by its response key. */
  readonly metas: ReadonlyMap<string, string>;
}

/**
 * Holds each root field to one block. The query's own block is the pin `""`, and a field's own
 * `block` is the pin named by its text. The first request that uses a pin learns its block.
 */
export class Pins {
  readonly blocks: Map<string, Block>;
  /** What the query's own block is asked for as, until it is known. */
  constraint: BlockConstraint | undefined;
  readonly #schema: SchemaModel;

  constructor(
    schema: SchemaModel,
    constraint?: BlockConstraint,
    known?: Iterable<readonly [string, Block]>,
  ) {
    this.#schema = schema;
    this.constraint = constraint;
    this.blocks = new Map(known);
  }

  /** Adds `block` to the fields, and `_meta` beside them to see the block and the deployment. */
  apply(selections: readonly Field[]): Pinned {
    const root = this.#schema.type(this.#schema.compact.query);
    const used = new Map<string, Argument[]>();
    const fields = selections.map((field) => {
      if (!fieldOf(root, field.name)?.arguments.has("block")) return field;
      const given = argumentValue(field.arguments, "block");
      const own = given?.kind === "object" && given.fields.length ? given : undefined;
      const pin = own ? printValue(own) : "";
      const block = this.#resolve(pin, own);
      used.set(pin, block);
      return {
        ...field,
        arguments: [...field.arguments.filter((it) => it.name !== "block"), ...block],
      };
    });
    if (!used.size) used.set("", this.#resolve(""));

    // On a failed subgraph, the server denies neighbouring fields at one block together, and `_meta`
    // cannot be allowed. So a `_meta` at another block keeps them apart, and ours goes by its own
    // name, as the only key that survives a denial.
    const lenient = fields.some(allowsErrors) && !fields.some((it) => responseKey(it) === "_meta");
    if (lenient)
      fields.push(this.#meta(`${HIDDEN}gap`, blockArgument(literalOf({ number_gte: 0 }))));

    const metas = new Map<string, string>();
    for (const [pin, block] of used) {
      if (metas.size && this.blocks.has(pin)) continue;
      const key = lenient && !metas.size ? "_meta" : `${HIDDEN}meta${metas.size || ""}`;
      metas.set(key, pin);
      fields.push(this.#meta(key, block));
    }
    return { fields, metas };
  }

  #meta(key: string, args: readonly Argument[]): Field {
    const known = this.#schema.type("_Block_").members;
    const leaves = ["number", "hash", "timestamp"].filter((name) => known.has(name));
    const block = fieldNode(
      "block",
      leaves.map((name) => fieldNode(name)),
    );
    return fieldNode("_meta", [block, fieldNode("deployment")], args, key === "_meta" ? "" : key);
  }

  #resolve(pin: string, own?: InputValue): Argument[] {
    const value = own ?? (this.constraint && literalOf(this.constraint));
    const block = this.blocks.get(pin);
    const byHash = value?.kind === "object" && argumentValue(value.fields, "hash");
    // By number wherever possible: that is what a gateway routes by.
    return blockArgument(block && !byHash ? literalOf({ number: block.number }) : value);
  }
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

function blockArgument(value?: InputValue): Argument[] {
  return value ? [{ name: "block", value }] : [];
}
