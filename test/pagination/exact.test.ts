import { expect, test } from "vitest";
import { count, createClient, metadataOf, SplitTransform, toPlain } from "typed-subgraph";
import { withProxy } from "../support/proxy.js";
import { randomSource } from "../support/random.js";
import { describeWithServer, stack } from "../support/stack.js";
import { gather, joinPages } from "./join-pages.js";
import { answer, listsIn, matches } from "./oracle.js";
import { build, randomQuery, SHAPES } from "./random-queries.js";
import { hookOf, randomRun } from "./random-runs.js";

const SEED = Number(process.env.SEED ?? 1);
const CASES = Number(process.env.CASES ?? 150);
/** One case to run alone, as a failure names it. */
const ONLY = process.env.ONLY;
const AT_ONCE = 3;

/** What must have happened in some case that came out right. */
const EVENTS = [
  ...["execute", "pages", "rows", "count", "split", "passing fault", "reordered answers"],
  ...["resume under another strategy", "resume inside a row", "advance", "advance to more rows"],
];

/** Runs a query by one of the calls, and gives its data. */
async function download(client, built, options, { call, strategies, breaks }, root, seen) {
  if (call === "execute") {
    return toPlain(await client.execute(built, options));
  }
  if (call === "rows") return { [root.name]: toPlain(await gather(client.rows(built, options))) };
  const pages = [];
  let resume;
  for (const [leg, length] of [...breaks, Infinity].entries()) {
    const pagination = strategies[leg];
    const more = await gather(client.pages(built, { ...options, pagination, resume }), length);
    if (leg && pagination !== strategies[leg - 1]) seen.add("resume under another strategy");
    if (leg && metadataOf(more[0]).continued.length) seen.add("resume inside a row");
    pages.push(...more);
    const { checkpoint, last } = metadataOf(pages.at(-1));
    if (last) break;
    resume = JSON.parse(JSON.stringify(checkpoint));
  }
  return joinPages(pages);
}

/** Checks that the rows are those of the old block up to some row, and then the head's after that row. */
async function expectOldThenNew(spec, rows, old) {
  const [{ selections, args, name }] = spec.roots;
  const identified = [...selections, { alias: "identity", name: "id" }];
  const head = { ...spec, block: undefined };
  const before = (await matches(spec, identified)).slice(args.skip);
  const after = await matches(head, identified);
  const joinedAt = (kept) => {
    const last = before[kept - 1];
    const start = last ? after.findIndex((it) => it.identity === last.identity) + 1 : args.skip;
    const joined = [...before.slice(0, kept), ...after.slice(start)].slice(0, args.first);
    return JSON.stringify(joined.map((row) => ({ ...row, identity: undefined })));
  };
  const possible = Array.from({ length: old[name].length + 1 }, (_, kept) => joinedAt(kept));
  expect(possible.includes(JSON.stringify(rows[name]))).toBe(true);
}

/** The requests that a plain loop would take, with room for scans, caps, faults and resumes. */
function mostRequests(lists, { page, server, faults, breaks, splits }, matched) {
  // The strict server's cap on complexity leaves three levels of lists about this many rows each.
  const size = server === "strict" ? Math.min(page, 16) : page;
  const pages = lists.reduce((sum, { node, length }) => {
    const skipped = node.args?.skip ?? 0;
    const parts = node.padding ? 5 : 1;
    return sum + parts * (Math.floor((length + skipped) / size) + (node.padding ? 1 : 0));
  }, 0);
  const isScanned = lists.some(({ node }) => /__|total|count|_in$|_not$/.test(node.args?.orderBy));
  const scan = isScanned ? (1 + breaks.length) * (5 + matched / size) : 0;
  return (splits ? 2 : 1) * (8 + 4 * faults.size + 3 * breaks.length + 3 * pages + 2 * scan);
}

/** Runs one case, and gives what occurred in it. */
async function check(index) {
  const random = randomSource(SEED * 1_000_003 + index);
  const spec = randomQuery(random, index);
  const run = randomRun(random, spec);
  const [root] = spec.roots;
  const [built, options] = build(spec);
  const [part] = build({ ...spec, roots: [{ ...root, selections: [root.selections[0]] }] });
  const isSplit = run.splits && root.selections[1].name !== root.selections[0].name;
  const transforms = isSplit ? [new SplitTransform(part.document)] : [];
  const expected = await answer(spec);
  const lists = listsIn(spec.roots, expected);
  const matched = root.name === "pool" ? 0 : (await matches(spec)).length;
  const seen = new Set([run.call, isSplit && "split"]);
  if (ONLY) console.log(JSON.stringify(spec), run);

  await withProxy(stack[run.server], hookOf(run, spec.block, seen), async ({ url, requests }) => {
    const client = createClient({
      url,
      pageSize: run.pageSize,
      pagination: run.strategies[0],
      retryDelay: 1,
      onPruned: "advance",
      onWarning: ({ code }) => code === "block-advanced" && seen.add("advance"),
    });
    const actual = await download(client, built, { ...options, transforms }, run, root, seen).catch(
      (error) => {
        // These two cannot go on at another block, and say so.
        const isStuck = (isSplit || root.name === "tokenSearch") && seen.has("pruned");
        if (!isStuck || !/cannot go on at a newer/.test(error.message)) throw error;
        return "refused";
      },
    );
    if (ONLY) console.log(requests.map((it) => it.body.query.slice(0, 900)).join("\n"));
    if (actual === "refused") return seen.clear();
    if (spec.block && seen.has("advance")) {
      await expectOldThenNew(spec, actual, expected);
      seen.add("advance to more rows");
    } else expect(actual).toEqual(expected);
    expect(requests.length).toBeLessThanOrEqual(mostRequests(lists, run, matched));
    for (const { node, length } of lists) {
      if (length > run.page) node.tags?.forEach((tag) => seen.add(tag));
    }
  });

  if (run.counts) {
    const hook = hookOf({ ...run, prunesAt: Infinity }, spec.block, seen);
    await withProxy(stack[run.server], hook, async ({ url, requests }) => {
      expect(await count(createClient({ url, retryDelay: 1 }), built, options)).toBe(matched);
      expect(requests.length).toBeLessThanOrEqual(15 + 4 * run.faults.size + matched / 20);
    });
    seen.add("count");
  }
  return seen;
}

describeWithServer("random queries, run in random ways on servers with caps", () => {
  test(
    "equal what a server with no caps answers",
    { timeout: 120_000 + CASES * 3000 },
    async () => {
      const waiting = ONLY ? [Number(ONLY)] : Array.from({ length: CASES }, (_, index) => index);
      const [occurred, failures] = [new Set(), []];
      async function work() {
        for (let index; (index = waiting.shift()) !== undefined;) {
          await check(index).then(
            (seen) => seen.forEach((it) => occurred.add(it)),
            (error) => {
              if (ONLY) throw error;
              failures.push(`SEED=${SEED} ONLY=${index}: ${error.message.slice(0, 200)}`);
            },
          );
        }
      }
      await Promise.all(Array.from({ length: AT_ONCE }, work));
      expect(failures).toEqual([]);
      if (!ONLY) expect([...SHAPES, ...EVENTS].filter((it) => !occurred.has(it))).toEqual([]);
    },
  );
});
