// The oracle: what plain requests, made with none of the library, say that the server has.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { getNamedType, getNullableType, isListType, isLeafType, parse } from "graphql";
import { exchangeFolder } from "../graph-node/build.js";
import { exchangeSchema } from "../support/exchange-schema.js";
import { post } from "../support/stack.js";

const source = parse(readFileSync(join(exchangeFolder, "schema.graphql"), "utf8"));

/** The required references that dangle in the example. */
const DANGLING = { Vault: "keeper", Offer: "maker" };

/** Each table of the example: its entity, its root list, and that list's arguments. */
export const TABLES = {
  ...Object.fromEntries(
    "Audit Burn Mint Offer Pool Position Promise Sample Swap Ticker Token Trader Transfer Vault"
      .split(" ")
      .map((type) => [type.toLowerCase(), [type, `${type.toLowerCase()}s`, ""]]),
  ),
  pool_volume_day: ["PoolVolume", "poolVolumes", "interval: day"],
  pool_volume_hour: ["PoolVolume", "poolVolumes", "interval: hour"],
};

/** Every row of a list, by the usual loop. */
export async function scan(url, list, selection, where = "", args = "") {
  const rows = [];
  for (;;) {
    const after = rows.length ? `id_gt: ${JSON.stringify(rows.at(-1).id)}` : "";
    const { page } = await post(
      url,
      `{ page: ${list}(${args} first: 1000, orderBy: id, where: { ${where} ${after} }) { ${selection} } }`,
    );
    rows.push(...page);
    if (page.length < 1000) return rows;
  }
}

/** The id that each row's reference holds, where that is a trader's. */
export async function scanTraders(url, list, field) {
  const traders = JSON.stringify((await scan(url, "traders", "id")).map(({ id }) => id));
  const rows = await scan(url, list, `id ${field} { id }`, `${field}_in: ${traders}`);
  return new Map(rows.map((row) => [row.id, row[field].id]));
}

/** A table as the server has it. Its keys are in lower case with no underscore, and its values text. */
export async function scanTable(url, table) {
  const [type, list, args] = TABLES[table];
  const stored = source.definitions
    .find(({ name }) => name.value === type)
    .fields.filter(({ directives }) => !directives.some(({ name }) => name.value === "derivedFrom"))
    .map(({ name }) => exchangeSchema.getType(type).getFields()[name.value]);
  const selection = stored
    .filter(({ name }) => name !== DANGLING[type])
    .map(({ name, type }) => {
      if (isLeafType(getNamedType(type))) return name;
      return `${name}${isListType(getNullableType(type)) ? "(first: 1000)" : ""} { id }`;
    });
  const rows = await scan(url, list, selection.join(" "), "", args);
  const held = DANGLING[type] && (await scanTraders(url, list, DANGLING[type]));
  return rows.map((row) =>
    flat(held ? { ...row, [DANGLING[type]]: held.get(row.id) ?? null } : row),
  );
}

/** A row in the form of {@link scanTable}. */
export function flat(row) {
  const text = (value) =>
    value === null ? null : Array.isArray(value) ? value.map(text) : String(value.id ?? value);
  return Object.fromEntries(
    Object.entries(row).map(([key, value]) => [key.toLowerCase().replaceAll("_", ""), text(value)]),
  );
}
