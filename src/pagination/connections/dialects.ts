import { fieldOf, type Member, type SchemaModel } from "../../schema/model.js";
import { itemType } from "../../schema/type-ref.js";

/** How an API spells a list with cursors. Each has `after`, and `pageInfo { hasNextPage endCursor }`. */
export interface Dialect {
  readonly name: "relay" | "ponder";
  /** The argument that counts rows. */
  readonly count: string;
  /** The fields that hold the rows. */
  readonly rows: readonly string[];
  /** The most rows that such servers commonly give at once. */
  readonly pageSize: number;
}

/** Relay's connections, as GitHub and Shopify serve them. */
export const RELAY: Dialect = {
  name: "relay",
  count: "first",
  rows: ["edges", "nodes"],
  pageSize: 100,
};

/** Ponder's pages. */
export const PONDER: Dialect = { name: "ponder", count: "limit", rows: ["items"], pageSize: 1000 };

/** Whether a field is a list with cursors. */
export function isConnection(schema: SchemaModel, dialect: Dialect, member: Member): boolean {
  if (!member.arguments.has("after") || !member.arguments.has(dialect.count)) return false;
  const type = schema.type(member.type);
  const { members: info } = schema.type(fieldOf(type, "pageInfo")?.type ?? "");
  return (
    !itemType(member.type) &&
    info.has("hasNextPage") &&
    info.has("endCursor") &&
    dialect.rows.some((name) => itemType(fieldOf(type, name)?.type ?? ""))
  );
}

/** The dialect that a schema speaks, if it is no subgraph and has any such list. */
export function dialectOf(schema: SchemaModel): Dialect | undefined {
  if (schema.isSubgraph) return undefined;
  const names = Object.keys(schema.compact.types);
  return [RELAY, PONDER].find((dialect) =>
    names.some((name) =>
      [...schema.type(name).members.values()].some((it) => isConnection(schema, dialect, it)),
    ),
  );
}
