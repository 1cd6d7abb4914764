import { Big, builtinCodec, defineOperation, defineSchema, Entity } from "typed-subgraph";
import { schema as standard } from "../../generated/dex.js";

/** A value with no `toJSON`, whose state only its own class can see. */
export class Address {
  readonly #hex: string;
  constructor(hex: string) {
    this.#hex = hex;
  }
  short = () => this.#hex.slice(0, 6);
}

/** The example subgraph's client, as if generated with the `scalars` option. */
export function withScalars(scalars) {
  const Swap = class extends Entity {};
  const schema = defineSchema(standard.compact, { classes: { Swap }, scalars });
  return { Swap, query: defineOperation(schema, "query") };
}

export const codecs = {
  date: builtinCodec("Timestamp", "Date"),
  ether: { decode: (wei) => new Big(wei).div("1e18"), encode: String },
  url: {
    decode: (hex) => new URL(`https://example.invalid/${hex.split("/").at(-1)}`),
    encode: String,
  },
  address: { decode: (hex) => new Address(hex), encode: String },
};
