import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { onTestFinished, vi } from "vitest";
import type { start } from "../support/cli.js";

/** Starts a server on a free port until the test ends, and gives its URL once it answers there. */
export async function serve(launch: (port: number) => ReturnType<typeof start>): Promise<string> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");

  const { child, ended } = launch(port);
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await ended;
  });
  const url = `http://127.0.0.1:${port}`;
  const failed = ended.then(({ stdout, stderr }) => Promise.reject(new Error(stdout + stderr)));
  await Promise.race([failed, vi.waitFor(() => fetch(`${url}/ready`), 60_000)]);
  return url;
}
