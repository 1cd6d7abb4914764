// What one graph-node with no limits answers, found with none of the library.
import { post, stack } from "../support/stack.js";

const ENUMS = new Set(["orderBy", "orderDirection", "interval", "current"]);

function printValue(value, key) {
  if (value === Infinity) return "1000000";
  if (Array.isArray(value)) return `[${value.map((item) => printValue(item))}]`;
  if (value && typeof value === "object") return `{${printPairs(value)}}`;
  return ENUMS.has(key) ? value : JSON.stringify(value);
}

function printPairs(object) {
  const pairs = Object.entries(object).filter(([, value]) => value !== undefined);
  return pairs.map(([key, value]) => `${key}: ${printValue(value, key)}`).join(", ");
}

function print({ on, alias, name, args = {}, selections }) {
  const body = selections ? ` { ${selections.map(print).join(" ")} }` : "";
  if (on) return `__typename ... on ${on}${body}`;
  const pairs = printPairs(args);
  return `${alias ? `${alias}: ` : ""}${name}${pairs && `(${pairs})`}${body}`;
}

const byBytes = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));

/** The server leaves ties under `child__id` in no fixed order, so those are scanned and sorted here. */
async function answerRoot(root) {
  const [child, leaf] = root.args?.orderBy?.split("__") ?? [];
  if (leaf !== "id") return post(stack.unlimited, `{ ${print(root)} }`);
  const { first, skip = 0, orderDirection, where, block } = root.args;
  const selections = [
    ...root.selections,
    { alias: "i", name: "id" },
    { alias: "k", name: child, selections: [{ name: "id" }] },
  ];
  const data = await post(
    stack.unlimited,
    `{ ${print({ ...root, args: { first: Infinity, where, block }, selections })} }`,
  );
  const rows = data[root.name].sort(
    (a, b) => byBytes(a.k?.id ?? "~", b.k?.id ?? "~") || byBytes(a.i, b.i),
  );
  if (orderDirection === "desc") rows.reverse();
  for (const row of rows) {
    delete row.i;
    delete row.k;
  }
  return { [root.name]: rows.slice(skip, skip + first) };
}

/** The wire data for a description from `randomQuery`. */
export async function answer({ roots, block }) {
  const at = (root) => ({ ...root, args: { ...root.args, block: block && { number: block } } });
  return Object.assign({}, ...(await Promise.all(roots.map((root) => answerRoot(at(root))))));
}

/** The tags of the lists in an answer that have more rows than one page of `size` holds. */
export function crossed(nodes, data, size) {
  return nodes.flatMap((node) => {
    if (node.on) return data.__typename === node.on ? crossed(node.selections, data, size) : [];
    const objects = node.selections ? [data[node.alias ?? node.name] ?? []].flat() : [];
    const own = objects.length > size ? (node.tags ?? []) : [];
    return [
      ...own,
      ...new Set(objects.flatMap((object) => crossed(node.selections, object, size))),
    ];
  });
}
