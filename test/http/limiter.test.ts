import { setMaxListeners } from "node:events";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { Limiter, sleep } from "../../src/http/limiter.js";

const { signal } = new AbortController();
setMaxListeners(0, signal);
const never = () => new Promise(() => {});

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers().unstubAllGlobals());

/** Runs requests of 25 ms, all asked for at once. */
async function crowd(limiter, count) {
  const starts = [];
  let [running, peak] = [0, 0];
  const all = Array.from({ length: count }, (_, index) =>
    limiter.run(async () => {
      starts.push({ index, time: performance.now() });
      peak = Math.max(peak, ++running);
      await sleep(25, signal);
      running--;
    }, signal),
  );
  await vi.runAllTimersAsync();
  await Promise.all(all);
  return { starts, peak };
}

describe.each(["anywhere", "on Workers"])("%s, a limiter", (where) => {
  beforeEach(() => void (where === "on Workers" && vi.stubGlobal("WebSocketPair", class {})));

  test("keeps to its concurrency, and to the order of arrival", async () => {
    const { starts, peak } = await crowd(new Limiter(6), 50);
    expect(peak).toBe(6);
    expect(starts.filter(({ index }, place) => Math.abs(index - place) >= 6)).toEqual([]);
  });

  test.each([1, 4, 20])("starts %i in any interval, and wastes little of it", async (requests) => {
    const { starts } = await crowd(new Limiter(6, { requests, interval: 500 }), 50);
    const gaps = starts.slice(requests).map(({ time }, place) => time - starts[place].time);
    expect(Math.min(...gaps)).toBeGreaterThanOrEqual(500);
    expect(Math.max(...gaps)).toBeLessThanOrEqual(520);
  });

  test("lets a slow request keep its slot", async () => {
    const limiter = new Limiter(1);
    const second = vi.fn(async () => {});
    void limiter.run(() => sleep(60_000, signal), signal);
    void limiter.run(second, signal);
    await vi.advanceTimersByTimeAsync(59_000);
    expect(second).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(1100);
    expect(second).toHaveBeenCalledWith("concurrency");
    expect(vi.getTimerCount()).toBe(0);
  });
});

test.each([
  ["anywhere else at once, with no timer", false],
  ["on Workers only by its own timer", true],
])("a request that waits goes on %s", async (_, onWorkers) => {
  if (onWorkers) vi.stubGlobal("WebSocketPair", class {});
  const limiter = new Limiter(1);
  const second = vi.fn(async () => {});
  const first = limiter.run(async () => {}, signal);
  void limiter.run(second, signal);
  await first;
  await vi.advanceTimersByTimeAsync(0);
  expect(second).toHaveBeenCalledTimes(onWorkers ? 0 : 1);
  await vi.advanceTimersByTimeAsync(10);
  expect(second).toHaveBeenCalledTimes(1);
});

test("on Workers, requests that were cancelled lose their slots and their places", async () => {
  vi.stubGlobal("WebSocketPair", class {});
  const limiter = new Limiter(2);
  for (let count = 0; count < 10; count++) void limiter.run(never, signal);
  vi.clearAllTimers(); // all that the runtime does to cancel them
  const later = vi.fn(async () => {});
  void limiter.run(later, signal);
  await vi.advanceTimersByTimeAsync(3100);
  expect(later).toHaveBeenCalled();
});
