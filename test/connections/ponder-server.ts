// Pages as Ponder 0.16 does: a cursor compares in SQL, and a page with an offset has none.
import { buildSchema, parse, visit } from "graphql";
import { serve } from "./server.js";

const sdlOf = (offset) => `
  type PageInfo { hasNextPage: Boolean! endCursor: String }
  input swapFilter { OR: [swapFilter] AND: [swapFilter] id: Int }
  type swap { id: Int! fee: Int }
  type swapPage { items: [swap!]! pageInfo: PageInfo! totalCount: Int! }
  type Query {
    swaps(where: swapFilter orderBy: String orderDirection: String after: String limit: Int ${offset}): swapPage!
  }
`;

/** Rows in Postgres's order, with ties by id. */
export function sorted(rows, { orderBy = "id", orderDirection = "asc" }) {
  const key = (row) => row[orderBy] ?? Number.MAX_SAFE_INTEGER;
  const ascending = [...rows].sort((a, b) => key(a) - key(b) || a.id - b.id);
  return orderDirection === "asc" ? ascending : ascending.reverse();
}

const matches = (row, { id = row.id, OR = [{}], AND = [] }) =>
  row.id === id &&
  OR.some((it) => !Object.keys(it).length || matches(row, it)) &&
  AND.every((it) => matches(row, it));

function checkCaps(text) {
  let aliases = 0;
  visit(parse(text, { maxTokens: 1000 }), { Field: ({ alias }) => void (alias && aliases++) });
  if (aliases > 30) throw new Error(`Aliases limit of 30 exceeded, found ${aliases}.`);
}

/** Serves these rows. Before 0.14, Ponder had no `offset`. */
export function servePonder(table, { hasOffset = true } = {}) {
  function swaps(args, { operation }) {
    const { where = {}, orderBy = "id", after, limit = 50, offset = 0 } = args;
    checkCaps(operation.loc.source.body);
    if (after && offset) throw new Error("Cannot specify both after cursor and offset.");
    const all = sorted(table, args).filter((row) => matches(row, where));
    const at = after && all.findIndex(({ id }) => id === +after);
    const rest = after
      ? all.slice(at + 1).filter((row) => row[orderBy] !== null && all[at][orderBy] !== null)
      : all.slice(offset);
    const items = rest.slice(0, limit);
    const endCursor = offset ? null : items.at(-1)?.id;
    return {
      items,
      totalCount: all.length,
      pageInfo: { hasNextPage: rest.length > limit, endCursor },
    };
  }
  return serve(buildSchema(sdlOf(hasOffset ? "offset: Int" : "")), { swaps });
}
