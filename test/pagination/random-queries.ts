// Random queries on the example subgraph, as plain descriptions. `oracle.ts` answers them with no
// help from the library, and `build` below spells them with its builders.
import { defineOperation, defineSchema } from "typed-subgraph";
import { query, schema } from "../../generated/dex.js";

export const BIG_POOL = "0x91b9b088953a8f2ea7322d19ed6b269a81e8abd6";

/** Every shape that must be seen to cross a page boundary. */
export const SHAPES = [
  ...["ascending", "descending", "skip beyond the cap", "finite first", "all rows"],
  ...["Bytes id", "String id", "Int8 id", "tied key", "nullable key", "boolean key", "text key"],
  ...["decimal key", "child field", "nullable child field", "child id", "no _gt"],
  ...["or filter", "filter on the key", "variables", "no and/or", "older block"],
  ...["under a list", "third level", "under a reference", "shared parent", "in a fragment"],
  ...["two aliases", "several roots", "stored references", "interface", "aggregation", "full-text"],
  ...["dangling reference", "dangling required reference", "name like a filter", "open bucket"],
  ...["one key in two fragments", "long _in", "long _in in a nested list"],
];

const SWAP_ORDERS = {
  id: "Bytes id",
  timestamp: "tied key",
  refund: "nullable key",
  exactInput: "boolean key",
  memo: "text key",
  amount1: "decimal key",
  tick: "tied key",
  nonce: "tied key",
  sender: "tied key",
  executedAt: "tied key",
};
const CHILD_ORDERS = {
  pool__fee: "child field",
  pool__volume: "child field",
  pool__id: "child id",
  referrer__id: "dangling reference",
  referrer__label: "dangling reference",
  referrer__rank: "dangling reference",
  referrer__verified: "dangling reference",
};
const OFFER_ORDERS = {
  maker__id: "dangling required reference",
  maker__rank: "dangling required reference",
  maker__label: "dangling required reference",
  amount_in: "name like a filter",
  price_not: "name like a filter",
  locked_in: "name like a filter",
};
const KEY_FILTERS = {
  timestamp: [
    { timestamp_gt: "1700000100" },
    { timestamp: "1700000120" },
    { timestamp_lte: "1700000120" },
  ],
  memo: [{ memo_not: "gm" }, { memo: null }, { memo_gt: "a" }, { memo_lt: "🦄" }, { memo: "GM" }],
  refund: [{ refund_not: null }, { refund: null }, { refund_gt: "0" }],
  exactInput: [{ exactInput: true }, { exactInput_not: true }],
  id: [{ id_gt: "0x40" }, { id_lt: "0xc0" }],
};
const OR_FILTERS = [
  { or: [{ index_lt: 150 }, { index_gt: 2450 }] },
  {
    or: [
      { memo: null, index_lt: 700 },
      { tick_gt: 0, index_gt: 2300 },
    ],
  },
  { and: [{ index_gt: 900 }, { or: [{ pool_: { fee_gt: 500 } }, { referrer: null }] }] },
];

/** Makes one query. `index` picks its kind in turn, so that a short run has them all. */
export function randomQuery(random, index) {
  const { int, chance, pick } = random;
  const old = chance(0.15);
  const turn = Math.floor(index / 3);

  function list(name, selections, { tags = [], orders = {}, most = 250, orderBy, ...rest } = {}) {
    const args = { first: chance(0.4) ? Infinity : int(51, most), ...rest.args };
    orderBy ??= chance(0.8) ? pick(Object.keys(orders)) : undefined;
    if (chance(0.4) && !rest.noSkip) args.skip = pick([1, 49, 50, 100, 101, 137, 151, 230]);
    if (orderBy) args.orderBy = orderBy;
    if (name !== "tokenSearch" && chance(0.7)) args.orderDirection = pick(["asc", "desc"]);
    const viaVariables = chance(0.3);
    const facts = [
      orderBy ? orders[orderBy] : undefined,
      orderBy && (args.orderDirection === "desc" ? "descending" : "ascending"),
      args.skip > 100 && "skip beyond the cap",
      args.first === Infinity ? "all rows" : "finite first",
      viaVariables && "variables",
      old && orderBy && orderBy !== "id" && "no and/or",
    ];
    return { name, args, selections, viaVariables, tags: [...tags, ...facts.filter(Boolean)] };
  }

  function swaps(name, selections, options = {}) {
    const node = list(name, selections, { orders: SWAP_ORDERS, ...options });
    const own = KEY_FILTERS[node.args.orderBy ?? "id"];
    if (own && chance(0.5)) {
      node.args.where = pick(own);
      node.tags.push("filter on the key");
    } else if (!old && chance(0.4)) {
      node.args.where = pick(OR_FILTERS);
      node.tags.push("or filter");
    } else if (chance(0.15) && !options.isShared) {
      node.args.where = { index_in: Array.from({ length: 300 }, () => int(0, 2599)) };
      node.padding = 33_000;
      node.tags.push(options.tags ? "long _in in a nested list" : "long _in");
    }
    // All 2,600 rows in pages of 50 would take the test's time without showing more.
    const { first, where: { or, and, index_in } = {} } = node.args;
    if (first === Infinity && !(or ?? and ?? index_in)) {
      const from = int(0, 2000);
      node.args.where = { ...node.args.where, index_gte: from, index_lt: from + 400 };
    }
    return node;
  }

  const leaves = (...names) =>
    [pick(names), ...names.filter(() => chance(0.3))].map((name) => ({ name }));
  const swapLeaves = () => leaves("index", "amount", "amount0", "memo", "id", "timestamp");
  const one = (name, selections, args) => ({ name, selections, args });
  const positions = (tags) =>
    list("positions", leaves("liquidity"), {
      tags,
      noSkip: true,
      orders: { id: "Int8 id", liquidity: "tied key" },
    });
  const events = (tags, orderBy) =>
    list(
      "events",
      [
        ...leaves("timestamp", "id"),
        { on: "Mint", selections: [{ name: "amount" }, positions(["in a fragment"])] },
        { on: "Burn", selections: leaves("reason") },
      ],
      {
        tags: ["interface", ...tags],
        orders: {
          id: "Bytes id",
          timestamp: "tied key",
          ...(orderBy && { [orderBy]: "nullable child field" }),
        },
        orderBy,
      },
    );
  const pools = (selections) => ({
    name: "pools",
    args: { first: int(2, 40), where: { id_gte: "0x9" }, ...(chance(0.5) && { orderBy: "fee" }) },
    selections: [...leaves("fee", "id"), ...selections],
  });

  const flat = () => {
    const orders = old ? SWAP_ORDERS : { ...CHILD_ORDERS, ...SWAP_ORDERS };
    const names = Object.keys(orders);
    return [swaps("swaps", swapLeaves(), { orders, orderBy: names[turn % names.length] })];
  };
  const offers = () => [list("offers", leaves("index", "amount_in"), { orders: OFFER_ORDERS })];
  const openBucket = () => [
    list("poolVolumes", leaves("total", "id", "count"), {
      tags: ["open bucket"],
      args: {
        interval: "hour",
        current: "include",
        ...(chance(0.5) && { first: Infinity }),
      },
      orders: { timestamp: "tied key", id: "Int8 id", total: "no _gt" },
    }),
  ];
  const others = [
    offers,
    openBucket,
    () => [
      list("transfers", leaves("amount"), { orders: { id: "String id" }, orderBy: "id" }),
      positions(["several roots"]),
    ],
    () => [
      list("positions", leaves("liquidity"), {
        orders: { id: "Int8 id" },
        orderBy: "id",
        noSkip: true,
      }),
    ],
    () => [
      list("poolVolumes", leaves("total", "timestamp"), {
        tags: ["aggregation"],
        args: { interval: "hour", first: Infinity },
        orders: { total: "no _gt", count: "no _gt" },
        orderBy: pick(["total", "count"]),
      }),
    ],
    () => [
      list("poolVolumes", leaves("largest", "id"), {
        tags: ["aggregation"],
        args: { interval: "hour" },
        orders: { timestamp: "tied key", ...(!old && { pool__fee: "child field" }) },
        ...(chance(0.5) && { orderBy: "" }),
      }),
    ],
    () => [
      list("tokenSearch", leaves("name", "id"), {
        tags: ["full-text"],
        noSkip: true,
        args: { text: "stable", first: pick([75, 100]) },
      }),
    ],
    () => [events([], turn % 2 || old ? undefined : "trader__rank")],
    offers,
    openBucket,
    () => [
      list("tokens", leaves("symbol"), {
        orders: { name: "text key", totalSupply: "nullable key" },
      }),
      list("traders", leaves("rank"), {
        tags: ["several roots"],
        orders: { verified: "boolean key", label: "text key" },
      }),
    ],
  ];
  const nested = [
    () => [pools([swaps("swaps", swapLeaves(), { tags: ["under a list"] })])],
    () => [
      one("pool", [swaps("swaps", swapLeaves(), { tags: ["under a reference"] })], {
        id: BIG_POOL,
      }),
    ],
    () => [
      {
        name: "swaps",
        args: { first: 60 },
        selections: [
          one("pool", [
            swaps("swaps", leaves("index"), {
              tags: ["shared parent"],
              isShared: true,
              args: { first: 70 },
            }),
          ]),
        ],
      },
    ],
    () => [
      pools([
        { ...swaps("swaps", swapLeaves(), { tags: ["two aliases"] }), alias: "a" },
        { ...swaps("swaps", swapLeaves(), { tags: ["two aliases"] }), alias: "id_" },
      ]),
    ],
    () => [pools([events(["under a list"])])],
    () => {
      const tags = ["one key in two fragments"];
      const under = (on) => ({
        on,
        selections: [one("pool", [swaps("swaps", swapLeaves(), { tags, isShared: true })])],
      });
      const args = { first: int(4, 12), skip: int(0, 90) };
      return [one("events", [under("Mint"), under("Burn")], args)];
    },
    () => [
      pools([
        list("mints", [positions(["third level"])], { args: { first: Infinity }, noSkip: true }),
      ]),
    ],
    () => [
      {
        name: "audits",
        args: { first: 3 },
        selections: [
          list("tokens", leaves("name"), {
            tags: ["stored references"],
            orders: { name: "text key", id: "Bytes id" },
          }),
        ],
      },
    ],
  ];
  const kinds = [[flat], others, nested][index % 3];
  const roots = kinds[turn % kinds.length]();
  const isEarlier = chance(kinds[0] === flat ? 0.4 : 0.2) && !roots[0].args.current;
  const block = isEarlier ? int(40, 63) : undefined;
  if (block) roots[0].tags?.push("older block");
  return { roots, old, block };
}

/** The example's schema as a server from before `and` and `or` would have it. */
const oldQuery = defineOperation(
  defineSchema({
    ...schema.compact,
    types: Object.fromEntries(
      Object.entries(schema.compact.types).map(([name, line]) => [
        name,
        line.replace(/ (and|or):\S+/g, ""),
      ]),
    ),
  }),
  "query",
);

/** Hides a list's values among many that match nothing. The oracle asks without those. */
function padded({ index_in, ...where }, length) {
  const step = Math.floor(length / index_in.length);
  const values = Array.from({ length }, (_, at) => (at % step ? -at : (index_in[at / step] ?? -1)));
  return { ...where, index_in: values };
}

/** The library's query for a description, and the options to run it with. */
export function build({ roots, old, block }) {
  const variables = {};
  const select = (nodes, vars) => (builder) =>
    nodes.reduce((current, node) => {
      if (node.on) return current.$on(node.on, select(node.selections, vars));
      if (!node.selections) return current[node.name];
      const args = { ...node.args };
      if (node.padding) args.where = padded(args.where, node.padding);
      for (const name of node.viaVariables ? ["first", "skip", "where"] : []) {
        const variable = `v${Object.keys(variables).length}`;
        variables[variable] = args[name];
        args[name] = vars[variable];
      }
      const field = (it) => it[node.name](args, select(node.selections, vars));
      return node.alias ? current.$as(node.alias, field) : field(current);
    }, builder);
  const built = (old ? oldQuery : query)((q, vars) => select(roots, vars)(q));
  return [built, { variables, block }];
}
