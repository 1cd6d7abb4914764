import { randomInt } from "node:crypto";
import { createServer } from "node:net";

const handedOut = new Set<number>();

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().once("error", () => resolve(false));
    server.listen(port, "127.0.0.1", () => server.close(() => resolve(true)));
  });
}

/**
 * A port for a child process to listen on. It lies below the range that the kernel draws on, where
 * any outgoing connection could take it in the seconds before the child does.
 */
export async function freePort(): Promise<number> {
  for (let attempt = 0; attempt < 100; attempt++) {
    const port = randomInt(12_000, 32_000);
    if (handedOut.has(port)) continue;
    handedOut.add(port);
    if (await isFree(port)) return port;
  }
  throw new Error("Found no free port on 127.0.0.1 between 12000 and 32000.");
}
