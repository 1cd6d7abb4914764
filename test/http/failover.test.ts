import { expect, onTestFinished, test, vi } from "vitest";
import { metadataOf } from "typed-subgraph";
import { badIndexers } from "../errors/texts.js";
import { failureOf } from "../support/failure.js";
import { startProxy } from "../support/proxy.js";
import { describeWithServer, stack } from "../support/stack.js";
import { failure, ids, idsOf, laggingAt, one, quick, some } from "./fixtures.js";

const PRUNED = failure(badIndexers("Unavailable(missing block: 64, latest: 900)"));
const down = () => ({ status: 503 });

/** A client of one proxy for each hook. */
async function clientOf(hooks, options?) {
  const proxies = await Promise.all(hooks.map((hook) => startProxy(stack.standard, { hook })));
  onTestFinished(() => Promise.all(proxies.map((proxy) => proxy.close())));
  const onWarning = vi.fn();
  const client = quick(
    proxies.map(({ url }) => url),
    { onWarning, ...options },
  );
  const read = async (callOptions?) => metadataOf(await client.execute(one, callOptions));
  return { proxies, client, onWarning, read };
}

describeWithServer("a backup that is dead", () => {
  test.each([
    { fault: "reset" },
    { status: 503 },
    { status: 504 },
    { status: 401 },
    { body: "<html>" },
  ])("does not hide the first URL's pruned block: %j", async (reply) => {
    const { proxies, read } = await clientOf([() => PRUNED, () => reply]);
    expect((await failureOf(read())).code).toBe("pruned");
    expect(proxies[0].requests).toHaveLength(1);
  });

  test("does not keep a download from advancing", async () => {
    const prunedOnce = (_, { index }) => (index === 1 ? PRUNED : undefined);
    const { client } = await clientOf([prunedOnce, down], { onPruned: "advance" });
    expect(idsOf(await client.execute(some))).toEqual(ids);
  });
});

describeWithServer("the first URL", () => {
  test("is retried though a backup has pruned the block, which is the error if it stays down", async () => {
    const { proxies, read } = await clientOf([
      (_, { index }) => (index < 2 ? down() : undefined),
      () => PRUNED,
    ]);
    expect((await read()).block.number).toBe(64);
    proxies[0].hook = down;
    expect((await failureOf(read())).code).toBe("pruned");
  });

  test("is back at once after one fault", async () => {
    vi.useFakeTimers({ toFake: ["performance"] });
    onTestFinished(() => void vi.useRealTimers());
    const { proxies, read } = await clientOf([
      (_, { index }) => (index ? undefined : down()),
      undefined,
    ]);
    const urls = [(await read()).request.url, (await read()).request.url];
    expect(urls).toEqual([proxies[1].url, proxies[0].url]);
  });

  test("is spared during an outage, and is back after it", async () => {
    vi.useFakeTimers({ toFake: ["performance"] });
    onTestFinished(() => void vi.useRealTimers());
    const { proxies, read } = await clientOf([down, undefined]);
    for (let second = 0; second < 20; second++, vi.advanceTimersByTime(1000)) await read();
    expect(proxies[0].requests.length).toBeLessThan(8);
    proxies[0].hook = undefined;
    vi.advanceTimersByTime(30_000);
    expect((await read()).request.url).toBe(proxies[0].url);
  });
});

describeWithServer("an answer from an older block than the client has read", () => {
  test("comes with a warning, and only while there is no better one", async () => {
    const { proxies, read, onWarning } = await clientOf([undefined, laggingAt(2), laggingAt(30)]);
    await read();
    proxies[0].hook = down;
    expect((await read()).block.number).toBe(30);
    proxies[0].hook = undefined;
    expect((await read()).block.number).toBe(64);
    expect(onWarning).toHaveBeenCalledExactlyOnceWith({
      code: "older-block",
      message: expect.stringMatching(/from block 30.*has read block 64/),
    });
  });

  test("gives way to the next URL's", async () => {
    const { proxies, read, onWarning } = await clientOf([undefined, undefined]);
    await read();
    proxies[0].hook = laggingAt(2);
    expect((await read()).block.number).toBe(64);
    expect((await read({ maxRequests: 1, onWarning() {} })).requests).toBe(1);
    expect(onWarning).not.toHaveBeenCalled();
  });

  test("warns with one URL too, unless that block was asked for", async () => {
    const { proxies, read, onWarning } = await clientOf([undefined]);
    await read();
    await read({ block: 5 });
    await read({ behind: 5 });
    expect(onWarning).not.toHaveBeenCalled();
    proxies[0].hook = laggingAt(63);
    await read();
    expect(onWarning).toHaveBeenCalledOnce();
  });

  test("is no warning if it was only overtaken", async () => {
    let release;
    const held = new Promise((resolve) => (release = resolve));
    const hook = (request, context) =>
      context.index ? undefined : held.then(() => laggingAt(63)(request, context));
    const { proxies, read, onWarning } = await clientOf([hook]);
    const slow = read();
    await expect.poll(() => proxies[0].requests.length).toBe(1);
    release(await read());
    expect((await slow).block.number).toBe(63);
    expect(onWarning).not.toHaveBeenCalled();
  });
});
