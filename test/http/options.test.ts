import { expect, onTestFinished, test, vi } from "vitest";
import { metadataOf, watch } from "typed-subgraph";
import { query } from "../../generated/dex.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";
import { ids, idsOf, laggingAt, one, quick, some } from "./fixtures.js";

/** Sets the clock to some milliseconds after the still chain's head. */
async function afterHead(milliseconds) {
  const { _meta } = await post(stack.unlimited, "{ _meta { block { timestamp } } }");
  vi.useFakeTimers({ toFake: ["Date"], now: _meta.block.timestamp * 1000 + milliseconds });
  onTestFinished(() => void vi.useRealTimers());
}

describeWithServer("maxLag", () => {
  test("refuses an older head, says by how much, and costs no request", async () => {
    await afterHead(90_000);
    await withProxy(stack.standard, {}, async ({ url, requests }) => {
      const client = quick(url, { maxLag: 60_000 });
      await expect(client.execute(some)).rejects.toMatchObject({
        code: "stale",
        message: expect.stringContaining("block 64, is 90 s old, 30000 ms more"),
      });
      expect(idsOf(await client.execute(one, { maxLag: 90_000 }))).toEqual([ids[0]]);
      expect(requests).toHaveLength(2);
    });
  });

  test("holds for the head under behind and atLeast, and not for a block that was asked for", async () => {
    const client = quick(stack.standard, { maxLag: 1000 });
    for (const options of [{ behind: 3 }, { atLeast: 3 }])
      expect((await failureOf(client.execute(one, options))).code).toBe("stale");
    const { value: page } = await client.pages(some, { block: 64 }).next();
    const rest = await client.pages(some, { resume: metadataOf(page).checkpoint }).next();
    expect(idsOf(rest.value)[0]).toBe(ids[page.swaps.length]);
  });

  test("holds for a field that asks for the head by number_gte", async () => {
    const run = (block) =>
      quick(stack.standard, { maxLag: 1000 }).execute(
        query((q) => q.swaps({ first: 1, block }, (s) => s.id)),
      );
    await afterHead(0);
    expect(idsOf(await run({ number_gte: 3 }))).toEqual([ids[0]]);
    vi.setSystemTime(Date.now() + 2000);
    await expect(run({ number_gte: 3 })).rejects.toMatchObject({ code: "stale" });
    expect(idsOf(await run({ number: 64 }))).toEqual([ids[0]]);
  });

  test("ends a watch whose head has stopped", async () => {
    await afterHead(0);
    const watching = watch(quick(stack.standard), one, { maxLag: 60_000, interval: 1 });
    await watching.next();
    vi.setSystemTime(Date.now() + 61_000);
    await expect(watching.next()).rejects.toMatchObject({ code: "stale" });
  });

  test("tries the next URL first", async () => {
    await afterHead(0);
    const aged = async (_, { forward }) => {
      const reply = await forward();
      Object.values(reply.body.data).find((it) => it.block).block.timestamp -= 3600;
      return reply;
    };
    await withProxy(stack.standard, aged, async ({ url }) => {
      const result = await quick([url, stack.capped], { maxLag: 60_000 }).execute(one);
      expect(metadataOf(result).request.url).toBe(stack.capped);
    });
  });

  test("does not pass a head whose age is unknown", () =>
    withProxy(stack.standard, laggingAt(60), ({ url }) =>
      expect(quick(url, { maxLag: 1e15 }).execute(one)).rejects.toThrow("has no timestamp"),
    ));
});

describeWithServer("maxRequests", () => {
  test("counts retries and failovers, for each call by itself", () =>
    withProxy(
      stack.standard,
      () => ({ status: 503 }),
      async ({ url, requests }) => {
        const client = quick([url, url], { maxRequests: 3 });
        for (const it of [one, "{ a }"]) {
          const error = await failureOf(client.execute(it));
          expect([error.code, error.cause.code]).toEqual(["budget", "unavailable"]);
        }
        expect((await failureOf(client.execute(one, { maxRequests: 0 }))).code).toBe("budget");
        expect(requests).toHaveLength(6);
      },
    ));

  test("lets a call have exactly as many as it needs", async () => {
    const client = quick(stack.standard, { concurrency: 1 });
    const { requests } = metadataOf(await client.execute(some));
    expect(idsOf(await client.execute(some, { maxRequests: requests }))).toEqual(ids);
    const error = await failureOf(client.execute(some, { maxRequests: requests - 1 }));
    expect(error.code).toBe("budget");
  });

  test.each([1, 2, 3])(
    "of %i stops a stream where its checkpoint goes on, and wastes no request",
    (most) =>
      withProxy(stack.standard, {}, async (proxy) => {
        const client = quick(proxy.url, { maxRequests: most, pageSize: 10 });
        const read = [];
        let [resume, calls] = [undefined, 0];
        do {
          calls++;
          try {
            for await (const { id } of client.rows(some, { resume })) read.push(id);
            resume = undefined;
          } catch (error) {
            expect([error.code, proxy.requests.length]).toEqual(["budget", most * calls]);
            resume = error.checkpoint;
          }
        } while (resume);
        expect(read).toEqual(ids);
        expect(calls).toBeGreaterThan(1);
        expect(proxy.requests.filter(({ aborted }) => aborted)).toEqual([]);
      }),
  );
});

test.each([{ maxLag: -1 }, { maxLag: "1m" }, { maxRequests: NaN }, { maxRequests: 1.5 }])(
  "%j is refused by name, on a client and on a call",
  async (options) => {
    const [name] = Object.keys(options);
    expect(() => quick("/", options)).toThrow(name);
    await expect(quick("/").execute(one, options)).rejects.toThrow(name);
  },
);
