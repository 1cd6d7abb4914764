import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createClient, metadataOf, skipStrategy, toPlain } from "typed-subgraph";
import { query } from "../../generated/dex.js";
import { gather, joinPages } from "../pagination/join-pages.js";
import { BIG_POOL } from "../pagination/random-queries.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { randomSource } from "../support/random.js";
import { describeWithServer, post, stack } from "../support/stack.js";
import { nested } from "./nested-query.js";

const all = query((q) => q.swaps({ first: 5000 }, (s) => s.id));
const sample = (version, kind = "checkpoint") =>
  JSON.parse(readFileSync(new URL(`fixtures/${kind}-${version}.json`, import.meta.url)));
const flat = (pools) =>
  pools.flatMap((pool) => pool.swaps.map((swap) => `${pool.id} ${swap.index}`));
const firstPage = async (it, options) =>
  (await gather(createClient({ url: stack.standard, pageSize: 100 }).pages(it, options), 1))[0];

/** Each start of the test server names its deployment anew, and the samples are of this one. */
async function asSampleDeployment(_, { forward }) {
  const reply = await forward();
  const body = JSON.stringify(reply.body).replace(/("deployment":)"[^"]+"/g, '$1"QmExample"');
  return { body };
}

/** What a stream gives after a checkpoint, or the code of its error. */
const outcomeOf = (client, resume) =>
  gather(client.pages(nested, { resume })).then(
    (pages) => flat(pages.flatMap((page) => page.pools)),
    (error) => error.code ?? error,
  );

/** The rows that follow the samples, which were taken 1,000 swaps into the largest pool. */
async function afterSample() {
  const { pools } = await post(stack.unlimited, String(nested));
  return flat(pools.slice(pools.findIndex(({ id }) => id === BIG_POOL))).slice(1000);
}

describeWithServer("a stored checkpoint", () => {
  test.each([1, 2])("of format %d keeps opening", (version) =>
    withProxy(stack.standard, asSampleDeployment, async ({ url }) => {
      expect(await outcomeOf(createClient({ url }), sample(version))).toEqual(await afterSample());
    }),
  );

  test("that is a shard keeps opening", () =>
    withProxy(stack.standard, asSampleDeployment, async ({ url }) => {
      const rows = await gather(createClient({ url }).rows(all, { resume: sample(2, "shard") }));
      const { swaps } = await post(stack.unlimited, String(all));
      expect(toPlain(rows)).toEqual(swaps.slice(650, 1300));
    }));

  test("with any one character changed, lost or added is refused before a request", async () => {
    const text = JSON.stringify(sample(2));
    const { pick } = randomSource(1);
    const client = createClient({ url: stack.standard, fetch: () => expect.unreachable() });
    const outcomes = new Set();
    let tried = 0;
    for (let at = 0; at < text.length; at++) {
      for (const insert of ["", "1", pick([..."0239aefx-."]), pick([...'[]{}",']), text[at] + 0]) {
        const damaged = text.slice(0, at) + insert + text.slice(at + 1);
        const resume = await (async () => JSON.parse(damaged))().catch(() => undefined);
        if (!resume || JSON.stringify(resume) === text) continue;
        outcomes.add(await outcomeOf(client, resume));
        tried++;
      }
    }
    expect([...outcomes]).toEqual(["bad-checkpoint"]);
    expect(tried).toBeGreaterThan(1000);
  });

  test("of format 1 with a value of another shape is refused", async () => {
    const client = createClient({ url: stack.standard, fetch: () => expect.unreachable() });
    /** Every copy of a value that has an object or a negative fraction in one place. */
    const spoilt = (value) => [
      ...[{ x: 1 }, -1.5].filter(() => value !== null),
      ...Object.entries(typeof value === "object" ? (value ?? {}) : {}).flatMap(([key, inner]) =>
        spoilt(inner).map((it) => Object.assign(structuredClone(value), { [key]: it })),
      ),
    ];
    const copies = spoilt(sample(1));
    expect(copies.length).toBeGreaterThan(50);
    for (const resume of copies) {
      expect(await outcomeOf(client, resume), JSON.stringify(resume)).toBe("bad-checkpoint");
    }
  });
});

describeWithServer("resume", () => {
  test("with execute gives the rest of a list under a root object", async () => {
    const it = query((q) =>
      q.pool({ id: BIG_POOL }, (p) => p.fee.swaps({ first: 450, orderBy: "tick" }, (s) => s.id)),
    );
    const page = await firstPage(it);
    const client = createClient({ url: stack.capped });
    const rest = toPlain(await client.execute(it, { resume: metadataOf(page).checkpoint }));
    const { pool } = await post(stack.unlimited, String(it));
    expect(rest).toEqual({ pool: { ...pool, swaps: pool.swaps.slice(100) } });
  });

  test("leaves out a list with first: Infinity that had ended", async () => {
    const it = query((q) =>
      q.pools({ first: Infinity }, (p) => p.id).transfers({ first: Infinity }, (t) => t.index),
    );
    const page = await firstPage(it);
    const client = createClient({ url: stack.standard });
    const rest = await gather(client.pages(it, { resume: metadataOf(page).checkpoint }));
    expect(joinPages([page, ...rest])).toEqual(
      await post(stack.unlimited, "{ pools { id } transfers(first: 999) { index } }"),
    );
  });

  test("is refused by the strategy that does not page", async () => {
    const resume = metadataOf(await firstPage(all)).checkpoint;
    const client = createClient({ url: stack.unlimited, pagination: skipStrategy });
    expect(await failureOf(client.execute(all, { resume }))).toMatchObject({
      code: "bad-checkpoint",
    });
  });

  test("is refused by a user's strategy that would start from the first row", async () => {
    const resume = metadataOf(await firstPage(all)).checkpoint;
    const start = ({ fields, partOf }) => skipStrategy.start({ fields, partOf });
    const client = createClient({ url: stack.unlimited, pagination: { name: "mine", start } });
    expect(await failureOf(client.execute(all, { resume }))).toMatchObject({
      code: "bad-checkpoint",
      message: expect.stringContaining("Leave mine out"),
    });
  });

  test("is refused beside another hash or a later atLeast, and goes on beside its own", async () => {
    const { hash } = (await post(stack.standard, "{ _meta { block { hash } } }"))._meta.block;
    const client = createClient({ url: stack.standard });
    const [atHead, earlier] = [await firstPage(all), await firstPage(all, { block: 60 })];
    const after = (page, options) =>
      gather(client.pages(all, { resume: metadataOf(page).checkpoint, ...options }));

    for (const [page, options] of [
      [atHead, { block: { hash: `0x${"ab".repeat(32)}` } }],
      [earlier, { block: { hash } }],
      [earlier, { atLeast: 61 }],
      [earlier, { block: { number_gte: 61 } }],
    ]) {
      expect(await failureOf(after(page, options))).toMatchObject({ code: "bad-checkpoint" });
    }
    const expected = await post(stack.unlimited, String(all));
    for (const options of [{ block: { hash } }, { atLeast: 64 }]) {
      expect(joinPages([atHead, ...(await after(atHead, options))])).toEqual(expected);
    }
  });

  test("remembers the blocks that were left", () => {
    const message = "bad indexers: {0xab: Unavailable(missing block: 60, latest: 900)}";
    const pruning = ({ text }, { index }) =>
      index && text.includes("number: 60") ? { body: { errors: [{ message }] } } : undefined;
    return withProxy(stack.standard, pruning, async ({ url }) => {
      const client = createClient({ url, pageSize: 100, onPruned: "advance", onWarning() {} });
      const [, second] = await gather(client.pages(all, { block: 60 }), 2);
      const resume = JSON.parse(JSON.stringify(metadataOf(second).checkpoint));
      const [third] = await gather(client.pages(all, { resume }), 1);
      expect(metadataOf(third)).toMatchObject({ advancedFrom: [60], block: { number: 64 } });
    });
  });
});
