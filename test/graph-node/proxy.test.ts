import { expect, test, vi } from "vitest";
import { withProxy, type Hook } from "../support/proxy.js";
import { describeWithServer, post, stack } from "../support/stack.js";

const query = "{ swaps(first: 60) { id memo } }";

async function download(url: string, signal?: AbortSignal) {
  const headers = { "content-type": "application/json" };
  const response = await fetch(url, {
    method: "POST",
    headers,
    body: JSON.stringify({ query }),
    signal,
  });
  return response.text();
}

describeWithServer("the proxy", () => {
  test("passes requests on and records them", async () => {
    const expected = await download(stack.standard);
    let release = () => {};
    const bothArrived = new Promise<void>((resolve) => (release = resolve));
    const hook: Hook = (_, { index }) => (index === 0 ? bothArrived : release());

    await withProxy(stack.standard, { hook, delay: 1 }, async (proxy) => {
      const bodies = await Promise.all([
        download(`${proxy.url}/api`),
        download(`${proxy.url}/api`),
      ]);
      expect(bodies).toEqual([expected, expected]);
      expect(proxy.peakInFlight).toBe(2);
      const responseBytes = Buffer.byteLength(expected);
      const record = { path: "/api", body: { query }, status: 200, responseBytes, aborted: false };
      expect(proxy.requests).toMatchObject([record, record]);
    });
  });

  test("lets a hook change the upstream, the request and the response", async () => {
    const hook: Hook = async (_, { forward }) => {
      const reply = await forward({ url: stack.standard, body: { query } });
      reply.body.data.swaps.pop();
      return reply;
    };
    const data = await withProxy(stack.capped, hook, ({ url }) => post(url, "{ pools { id } }"));
    expect(data.swaps).toHaveLength(59);
  });

  test("lets a hook answer by itself", async () => {
    const hook = () => ({ status: 429, headers: { "retry-after": "3" }, body: "Slow down" });
    await withProxy(stack.standard, hook, async ({ url }) => {
      const response = await fetch(url, { method: "POST" });
      const seen = [response.status, response.headers.get("retry-after"), await response.text()];
      expect(seen).toEqual([429, "3", "Slow down"]);
    });
  });

  test.each([
    ["reset", "fetch failed"],
    ["cut", "terminated"],
  ] as const)("breaks the connection with %s", async (fault, message) => {
    const hook: Hook = async (_, { forward }) => ({ ...(await forward()), fault });
    await withProxy(stack.standard, hook, async (proxy) => {
      await expect(download(proxy.url)).rejects.toThrow(message);
      await vi.waitFor(() => expect(proxy.inFlight).toBe(0));
      expect(proxy.requests).toMatchObject([{ aborted: false }]);
    });
  });

  test.each(["hang", "trickle"] as const)("sees a client give up on a %s", async (fault) => {
    await withProxy(stack.standard, { hook: () => ({ fault }) }, async (proxy) => {
      const controller = new AbortController();
      const body = download(proxy.url, controller.signal);
      await vi.waitUntil(
        () => proxy.requests[0] && (fault === "hang" || proxy.requests[0].responseBytes > 1),
        10_000,
      );
      controller.abort();
      await expect(body).rejects.toThrow("aborted");
      await vi.waitUntil(() => proxy.inFlight === 0, 10_000);
      expect(proxy.requests).toMatchObject([{ aborted: true }]);
    });
  });

  test("passes a CORS preflight through, unrecorded", async () => {
    const allowed = async (url: string) =>
      (await fetch(url, { method: "OPTIONS" })).headers.get("access-control-allow-headers");
    await withProxy(stack.standard, {}, async (proxy) => {
      expect(await allowed(proxy.url)).toMatch(/^content-type, user-agent$/i);
      expect(proxy.requests).toEqual([]);
    });
  });

  test("reports what a hook threw when it closes", async () => {
    const hook = () => Promise.reject(new Error("A failed assertion"));
    const run = withProxy(stack.standard, hook, ({ url }) => download(url));
    await expect(run).rejects.toThrow("A failed assertion");
  });
});
