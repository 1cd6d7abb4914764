import { mapFields } from "../../algebra/selections.js";
import { dialectOf, isConnection } from "../../pagination/connections/dialects.js";
import { extractData } from "../../query/extract.js";
import { literalOf } from "../../query/literal.js";
import {
  ALL,
  argumentValue,
  responseKey,
  withArguments,
  type Document,
  type InputValue,
  type Selection,
} from "../../query/tree.js";
import { itemType } from "../../schema/type-ref.js";
import { bind } from "../../selection/variables.js";
import type { Continuation } from "../../tables/flatten.js";

/** A list whose own `first` stands in spite of `--all`. */
interface Bounded {
  readonly keys: readonly string[];
  readonly first: number;
  /** The rows so far of the list that the last page ended in. */
  seen: number;
}

/** The document with no bound on each list that names none, as `--all` asks. */
export function withAllRows(document: Document): Document {
  const { schema } = document;
  const dialect = dialectOf(schema);
  const name = dialect?.count ?? "first";
  return mapFields(document, (field, member) => {
    const known = member!.arguments;
    const isPaged = dialect
      ? isConnection(schema, dialect, member!)
      : schema.isSubgraph &&
        itemType(member!.type) &&
        known.has("skip") &&
        (known.has("where") || known.has("text"));
    const hasCount = [name, "last"].some((it) =>
      isSet(argumentValue(field.arguments, it), document),
    );
    return isPaged && !hasCount ? withArguments(field, [{ name, value: literalOf(ALL) }]) : field;
  });
}

/**
 * Gives a function that takes each page, and says once of each list that its `first` came back
 * full. A pasted `first: 1000` is mostly the server's cap, and not what `--all` was meant to keep.
 *
 * @param kept The rows of an earlier run, which count where they are those of a root list.
 */
export function watchFullLists(
  document: Document,
  warn: (message: string) => void,
  kept = 0,
): (page: object, later?: Continuation) => void {
  const count = dialectOf(document.schema)?.count;
  const name = count ?? "first";
  const lists = new Set(boundedLists(bind(document), [], count));
  for (const list of lists) list.seen = list.keys.length === 1 ? kept : 0;

  return (page, later) => {
    for (const list of lists) {
      if (!isFull(list, page, 0, !!later, later?.continued ?? [])) continue;
      lists.delete(list);
      warn(
        `${list.keys.join(".")} came back full at ${name}: ${list.first}, so it may have more rows. ` +
          `--all leaves a list's own ${name} as it is: remove it to read them all.`,
      );
    }
  };
}

/** `goesOn` says whether `value` was begun on an earlier page. */
function isFull(
  list: Bounded,
  value: unknown,
  level: number,
  goesOn: boolean,
  continued: readonly string[],
): boolean {
  if (value === null) return false;
  const isInnermost = level === list.keys.length;
  if (!Array.isArray(value)) {
    if (isInnermost) return false;
    return isFull(list, extractData(value, [list.keys[level]!]), level + 1, goesOn, continued);
  }
  const repeats = goesOn && continued.includes(list.keys.slice(0, level).join("."));
  if (!isInnermost) {
    return value.some((row, index) => isFull(list, row, level, repeats && !index, continued));
  }
  list.seen = (goesOn ? list.seen : 0) + value.length - (repeats ? 1 : 0);
  return list.seen >= list.first;
}

/** `count` is the argument that bounds a connection, in an API that has those. */
function boundedLists(
  nodes: readonly Selection[],
  above: readonly string[],
  count: string | undefined,
): Bounded[] {
  return nodes.flatMap((node) => {
    if (node.kind === "inlineFragment") return boundedLists(node.selections, above, count);
    if (node.kind !== "field") return [];
    const keys = [...above, responseKey(node)];
    const value = argumentValue(node.arguments, count ?? "first");
    const first = value?.kind === "int" ? +value.value : ALL;
    // The rows of a connection are in one of its fields.
    const ends = count
      ? node.selections.flatMap((it) => (it.kind === "field" ? [[...keys, responseKey(it)]] : []))
      : [keys];
    const own = first < ALL ? ends.map((end) => ({ keys: end, first, seen: 0 })) : [];
    return [...own, ...boundedLists(node.selections, keys, count)];
  });
}

function isSet(value: InputValue | undefined, { operation, variables }: Document): boolean {
  if (value?.kind !== "variable") return !!value && value.kind !== "null";
  const definition = operation.variables.find(({ name }) => name === value.name);
  const given = variables[value.name];
  return given === undefined ? !!definition?.default : given !== null;
}
