import { expect, test } from "vitest";
import { model } from "../graph-node/model.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack } from "../support/stack.js";
import { expectedTour } from "./expected-tour.js";
import { serve } from "./serve.js";
import { createApp, tool } from "./toolbox.js";

const swaps = model().swaps.slice(0, 50);

/** The worker can reach only loopback, and has none of Node's modules. */
const config = (port: number) => `
  using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [
      (name = "main", worker = (
        modules = [(name = "worker.js", esModule = embed "worker.js")],
        compatibilityDate = "2025-09-01",
        globalOutbound = "loopback",
      )),
      (name = "loopback", network = (allow = ["127.0.0.1/32"])),
    ],
    sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "main")],
  );`;

/** Runs `programs/worker.ts` on workerd, and gives a function that asks it for a path. */
async function startWorker(subgraph: string) {
  const app = createApp("worker.ts", "tour.ts");
  await app.build({
    entryPoints: ["worker.ts"],
    outfile: "worker.js",
    bundle: true,
    format: "esm",
    conditions: ["workerd", "worker"],
    define: { SUBGRAPH_URL: JSON.stringify(subgraph) },
  });
  const url = await serve((port) => {
    app.write({ "worker.capnp": config(port) });
    return app.start([tool("workerd"), "serve", "worker.capnp"]);
  });
  return async (path: string) => {
    const response = await fetch(url + path, { signal: AbortSignal.timeout(60_000) });
    return response.ok ? response.json() : response.status;
  };
}

describeWithServer("a Cloudflare Worker", () => {
  test("runs", async () => {
    const get = await startWorker(stack.standard);
    expect(await get("/tour")).toEqual(expectedTour);
  });

  test.each([
    ["a client", "/plain", 0],
    // At 25 a second, the last of 50 starts a second after the first.
    ["a client with a rateLimit", "/limited", 1000],
  ])("serves 50 requests at once, twice, from %s at module scope", (_, path, least) =>
    withProxy(stack.standard, { delay: 10 }, async (proxy) => {
      const get = await startWorker(proxy.url);
      for (let round = 0; round < 2; round++) {
        const start = performance.now();
        const answers = await Promise.all(swaps.map(({ index }) => get(`${path}?index=${index}`)));
        expect(answers).toEqual(swaps.map(({ amount }) => ({ swaps: [{ amount }] })));
        expect(performance.now() - start).toBeGreaterThan(least);
      }
      expect(proxy.requests).toHaveLength(100);
      expect(proxy.peakInFlight).toBeLessThanOrEqual(6);
    }),
  );
});
