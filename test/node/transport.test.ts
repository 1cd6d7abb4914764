import { once } from "node:events";
import { createServer } from "node:http";
import { connect } from "node:net";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { createClient, toPlain } from "typed-subgraph";
import { createTransport } from "typed-subgraph/node";
import { axiosClient } from "../../examples/custom-client.js";
import { query } from "../../generated/dex.js";
import { describeWithServer, post, stack } from "../support/stack.js";

const swaps = query((q) => q.swaps({ first: 700, orderBy: "timestamp" }, (s) => s.id.amount));
const expected = () => post(stack.unlimited, String(swaps));

/** A forward proxy that records its tunnels. They all lead to loopback. */
async function startTunnel() {
  const tunnels = [];
  const server = createServer().on("connect", ({ url }, socket) => {
    tunnels.push(url);
    const upstream = connect(+url.split(":")[1], "127.0.0.1", () =>
      socket.write("HTTP/1.1 200 OK\r\n\r\n"),
    );
    socket
      .on("error", () => {})
      .pipe(upstream.on("error", () => {}))
      .pipe(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return { tunnels, url: `http://127.0.0.1:${server.address().port}` };
}

afterEach(() => vi.unstubAllEnvs());

describeWithServer("the undici transport", () => {
  test.each([
    ["goes through HTTP_PROXY, on a pool of sockets", "", 2],
    ["goes round it for a host in NO_PROXY", "127.0.0.1", 0],
  ])("%s", async (_, exempt, most) => {
    const { url, tunnels } = await startTunnel();
    for (const [name, value] of Object.entries({ http_proxy: url, no_proxy: exempt })) {
      vi.stubEnv(name, undefined).stubEnv(name.toUpperCase(), value);
    }
    const fetch = createTransport({ connections: 2 });
    expect(toPlain(await createClient({ url: stack.capped, fetch }).execute(swaps))).toEqual(
      await expected(),
    );
    await fetch.close();
    expect(tunnels.length).toBeLessThanOrEqual(most);
    expect(new Set(tunnels)).toEqual(new Set(most ? [new URL(stack.capped).host] : []));
  });
});

describeWithServer("the example of a custom client", () => {
  test("loads a schema, and pages past the server's caps", async () => {
    vi.stubEnv("no_proxy", "127.0.0.1");
    const client = axiosClient(stack.capped);
    expect((await client.schema()).classes.Swap.name).toBe("Swap");
    expect(toPlain(await client.execute(swaps))).toEqual(await expected());
  });
});
