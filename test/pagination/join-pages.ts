import { metadataOf, toPlain } from "typed-subgraph";

/** Puts pages together again, as the manual says that they fit: by `continued`. */
export function joinPages(pages) {
  return pages.reduce(
    (whole, page) => join(whole, toPlain(page), "", metadataOf(page).continued),
    undefined,
  );
}

function join(whole, part, path, continued) {
  if (whole === undefined || part === null || typeof part !== "object") return part;
  if (Array.isArray(part)) {
    if (!continued.includes(path)) return [...whole, ...part];
    return [...whole.slice(0, -1), join(whole.at(-1), part[0], path, continued), ...part.slice(1)];
  }
  const entries = Object.entries(part).map(([key, value]) => [
    key,
    join(whole[key], value, path ? `${path}.${key}` : key, continued),
  ]);
  return Object.fromEntries(entries);
}

/** Gathers an async iterable, or its first items. */
export async function gather(iterable, most = Infinity) {
  const items = [];
  for await (const item of iterable) if (items.push(item) >= most) break;
  return items;
}
