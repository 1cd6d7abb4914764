import { AS_ENUM } from "../selection/arguments.js";

/**
 * GraphQL text that the untyped selector prints as it is: a value such as an enum's, or in `$use`
 * any selections. Nothing in it is escaped, so never build it from a user's input.
 */
export class Raw {
  readonly content: string;

  constructor(content: string) {
    this.content = content;
    // Under a schema it can stand for a value of an enum, which is checked like any other.
    Object.defineProperty(this, AS_ENUM, { value: () => content });
  }

  toString(): string {
    return this.content;
  }

  /** Keeps it from passing for an input object. */
  get [Symbol.toStringTag](): string {
    return "Raw";
  }
}
