import type { PaginationStrategy } from "../pagination/strategy.js";
import { argumentValue, responseKey, type Field } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import { fieldOf, type SchemaModel } from "../schema/model.js";

/** Each made-up key is this number plus its row's index, so that a cursor shows where it stands. */
const FIRST_KEY = 7_777_000_000_000_000;

/** Shows the strategy of `count` a list of `length` rows, which is how it learns of the number. */
export function playList(
  strategy: PaginationStrategy,
  schema: SchemaModel,
  list: Field,
  length: number,
): void {
  const type = schema.type(fieldOf(schema.type(schema.compact.query), list.name)!.type);

  function rowsFor({ arguments: args, selections }: Field): WireObject[] {
    const countOf = (name: string): number =>
      Number((argumentValue(args, name) as { value?: string } | undefined)?.value ?? 0);
    const cursor = /"(?:0x)?(7777\d{12})"/.exec(JSON.stringify(args))?.[1];
    const start = (cursor ? Number(cursor) - FIRST_KEY + 1 : 0) + countOf("skip");
    const size = Math.max(Math.min(countOf("first"), length - start), 0);
    return Array.from({ length: size }, (_, offset) => {
      const keys = (selections as Field[]).map((field) => {
        const prefix = fieldOf(type, field.name)?.type.startsWith("Bytes") ? "0x" : "";
        return [responseKey(field), prefix + (FIRST_KEY + start + offset)];
      });
      return Object.fromEntries(keys) as WireObject;
    });
  }

  const paginator = strategy.start({
    schema,
    fields: [list],
    partOf: () => 0,
    delivery: "result",
    pageSize: 1000,
    limits: {},
    warn() {},
  });
  for (let request = paginator.next(); request; request = paginator.next()) {
    const lists = (request.selections as Field[]).map((it) => [responseKey(it), rowsFor(it)]);
    paginator.receive(request, Object.fromEntries(lists));
  }
  if (!paginator.take()?.last || paginator.rows !== length) {
    throw new Error(`A mock cannot count ${list.name} under this filter. Give it a shorter one.`);
  }
}
