import { constraintOf, type Block, type BlockConstraint } from "../blocks/block.js";
import { awaitsHead, Pins, type Pinned, type Sighting, type StoredPins } from "../blocks/pins.js";
import { DAMAGED, type Checkpoint } from "../checkpoints/checkpoint.js";
import { RequestError } from "../errors/errors.js";
import type { Field } from "../query/tree.js";
import type { SchemaModel } from "../schema/model.js";
import type { Arrival } from "./arrival.js";
import type { ExecutionOptions } from "./options.js";

/** Keeps one run of a query at one block of one deployment, as its options and checkpoint say. */
export class Pinning {
  readonly #pins: Pins;
  readonly #behind: number;
  #deployment: string | undefined;
  #mustFindHead: boolean;

  constructor(schema: SchemaModel, fields: readonly Field[], options: ExecutionOptions<unknown>) {
    const { resume, behind = 0, atLeast } = options;
    const given = constraintOf(options.block);
    const least = atLeast === undefined ? undefined : Number(atLeast);
    const wanted = given ?? (least === undefined ? undefined : { number_gte: least });
    const objection = resume && wanted && conflictOf(resume, wanted);
    if (objection) throw badCheckpoint(objection);

    // A checkpoint that has advanced has left the block that was asked for.
    const asked = given ?? (least === undefined ? undefined : { number_gte: least + behind });
    this.#pins = new Pins(schema, fields, resume?.advancedFrom ? undefined : asked);
    if (resume && (!resume.deployment || !this.#pins.restore(resume.blocks)))
      throw badCheckpoint(DAMAGED);
    this.#behind = behind;
    this.#deployment = resume?.deployment;
    this.#mustFindHead = behind > 0 && !given && !this.#pins.query.block;
  }

  /** Absent until a response has shown it. */
  get deployment(): string | undefined {
    return this.#deployment;
  }

  get block(): Block | undefined {
    return this.#pins.block;
  }

  get stored(): StoredPins {
    return this.#pins.stored;
  }

  /** Whether the next request must ask only for the head, for `behind` to count back from. */
  get mustFindHead(): boolean {
    return this.#mustFindHead;
  }

  /** The number of the query's own block, once a response or a checkpoint has shown it. */
  get number(): number | undefined {
    return this.#pins.query.block?.number;
  }

  apply(fields: readonly Field[]): Pinned {
    return this.#pins.apply(fields);
  }

  /** Takes what a response says of its blocks, or throws if it is of another block or deployment. */
  see(sightings: readonly Sighting[], { checkHead }: Arrival): void {
    const pins = this.#pins;
    for (const sighting of sightings) {
      const { pin, block, deployment } = sighting;
      if (awaitsHead(pin)) checkHead?.(sighting);
      if (deployment !== (this.#deployment ?? deployment)) {
        const change = `from ${this.#deployment} to ${deployment}`;
        throw new RequestError(
          "deployment-changed",
          `The deployment changed ${change}. Start again`,
        );
      }
      // Only the server can tell whether a hash names the block that a checkpoint has by number.
      if (block.hash && pin.block && !pin.block.hash && pin.block.number !== block.number) {
        throw badCheckpoint(atBlock(pin.block.number));
      }
    }
    for (const { pin, block, deployment } of sightings) {
      this.#deployment = deployment;
      if (this.#mustFindHead) pins.move({ number: Math.max(block.number - this.#behind, 0) });
      else pin.block ??= block;
    }
    this.#mustFindHead = false;
  }

  /** Leaves the query's block for the head. */
  advance(): void {
    this.#pins.move({ number_gte: this.number! });
    this.#mustFindHead = this.#behind > 0;
  }
}

/** The error for a checkpoint that cannot go on, for a reason that ends the sentence. */
export function badCheckpoint(objection: string): RequestError {
  return new RequestError("bad-checkpoint", `The checkpoint ${objection}`);
}

function conflictOf(
  { blocks, advancedFrom }: Checkpoint,
  wanted: BlockConstraint,
): string | undefined {
  const block = blocks.find(([name]) => !name)?.[1];
  if (!block) return undefined;
  const first = advancedFrom?.[0];
  const hex = (hash: string): string => hash.replace(/^0x/, "").toLowerCase();
  const fits =
    "number" in wanted
      ? wanted.number === block.number || wanted.number === first
      : "hash" in wanted
        ? !block.hash || first !== undefined || hex(block.hash) === hex(wanted.hash)
        : wanted.number_gte <= (first ?? block.number);
  return fits ? undefined : atBlock(block.number);
}

function atBlock(number: number): string {
  return `is at block ${number}. Leave block and atLeast out, or start again without resume`;
}
