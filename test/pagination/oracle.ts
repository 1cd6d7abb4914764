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
  const all = { ...root, args: { first: Infinity, where, block } };
  const id = { alias: "i", name: "id" };
  // Selecting a required reference fails where it dangles, so the keys are read where it does not.
  const keyed = {
    name: root.name,
    alias: "keyed",
    args: { first: Infinity, where: { [`${child}_`]: {} }, block },
    selections: [id, { alias: "k", name: child, selections: [{ name: "id" }] }],
  };
  const data = await post(
    stack.unlimited,
    `{ ${print({ ...all, selections: [...root.selections, id] })} ${print(keyed)} }`,
  );
  const keys = new Map(data.keyed.map(({ i, k }) => [i, k.id]));
  const rows = data[root.name].sort(
    (a, b) => byBytes(keys.get(a.i) ?? "~", keys.get(b.i) ?? "~") || byBytes(a.i, b.i),
  );
  if (orderDirection === "desc") rows.reverse();
  for (const row of rows) delete row.i;
  return { [root.name]: rows.slice(skip, skip + first) };
}

/** The wire data for a description from `randomQuery`. */
export async function answer({ roots, block }) {
  const at = (root) => ({ ...root, args: { ...root.args, block: block && { number: block } } });
  return Object.assign({}, ...(await Promise.all(roots.map((root) => answerRoot(at(root))))));
}

/** Every row that a description's one root list matches, whatever its `first` and `skip`. */
export async function matches({ roots: [root], block }, selections = [{ name: "id" }]) {
  const args = { ...root.args, first: Infinity, skip: undefined };
  return (await answer({ roots: [{ ...root, args, selections }], block }))[root.name];
}

/** Each list in an answer, with the node that asked for it. */
export function listsIn(nodes, data) {
  return nodes.flatMap((node) => {
    if (node.on) return data.__typename === node.on ? listsIn(node.selections, data) : [];
    const value = node.selections && data[node.alias ?? node.name];
    const inner = [value ?? []].flat().flatMap((object) => listsIn(node.selections, object));
    return Array.isArray(value) ? [{ node, length: value.length }, ...inner] : inner;
  });
}
