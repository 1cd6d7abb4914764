import { objectsIn } from "../query/wire.js";
import type { Warning } from "../pagination/strategy.js";
import type { WireObject } from "../query/wire.js";
import {
  responseKey,
  type Argument,
  type Field,
  type InputValue,
  type Selection,
} from "../query/tree.js";
import { fieldOf, isComposite, type NamedType, type SchemaModel } from "../schema/model.js";

/** Watches the fields that compare a checksummed address with text, where letter case matters. */
export interface AddressWatch {
  see(data: WireObject): void;
  /** One for each such field that was answered, and never found anything. */
  warnings(): Warning[];
}

/** Starts to watch the root fields of a query on a subgraph. */
export function watchAddresses(schema: SchemaModel, fields: readonly Field[]): AddressWatch {
  const suspects: { keys: string[]; address: string; found?: boolean }[] = [];

  function visit(type: NamedType, selections: readonly Selection[], above: string[]): void {
    for (const node of selections) {
      if (node.kind === "inlineFragment")
        visit(schema.type(node.on ?? type.name), node.selections, above);
      if (node.kind !== "field") continue;
      const keys = [...above, responseKey(node)];
      const entity = schema.type(fieldOf(type, node.name)!.type);
      const [address] = node.arguments.flatMap((argument) => addresses(entity, argument));
      if (address) suspects.push({ keys, address });
      visit(entity, node.selections, keys);
    }
  }

  function addresses(entity: NamedType, { name, value }: Argument): string[] {
    const field =
      entity.members.get(name) ?? entity.members.get(name.replace(/_(in|contains)?$/, ""));
    const target = field ? schema.type(field.type) : entity;
    const inside = (it: InputValue): string[] => {
      if (it.kind === "list") return it.values.flatMap(inside);
      if (it.kind === "object") return it.fields.flatMap((key) => addresses(target, key));
      const type = isComposite(target) ? target.members.get("id")?.type : target.name;
      const isText = field && /^(String|ID)\b/.test(type ?? "");
      return isText && it.kind === "string" && /^0x(?=.*[A-F])[\da-fA-F]{40}/.test(it.value)
        ? [it.value]
        : [];
    };
    return inside(value);
  }

  visit(schema.type(schema.compact.query), fields, []);
  return {
    see(data) {
      for (const suspect of suspects) {
        let objects = [data];
        for (const key of suspect.keys.slice(0, -1))
          objects = objects.flatMap((it) => objectsIn(it[key]));
        if (objects.length)
          suspect.found ||= objects.some((it) => objectsIn(it[suspect.keys.at(-1)!]).length);
      }
    },
    warnings: () =>
      suspects
        .filter(({ found }) => found === false)
        .map(({ keys, address }) => ({
          code: "checksummed-address",
          path: keys.join("."),
          message: `${keys.join(".")} found nothing for ${address}. Text is compared by letter case: try it in lower case.`,
        })),
  };
}
