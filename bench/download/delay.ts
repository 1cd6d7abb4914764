import { once } from "node:events";
import { createServer, request } from "node:http";
import type { AddressInfo } from "node:net";

/** Stands for the way to a hosted endpoint. It parses nothing, so it takes little of the CPU. */
export interface Delay {
  readonly url: string;
  milliseconds: number;
  requests: number;
  close(): void;
}

/** Starts a proxy that holds each request back, and counts them. */
export async function startDelay(upstream: string): Promise<Delay> {
  const server = createServer((incoming, outgoing) => {
    delay.requests++;
    const { method, headers } = incoming;
    const forward = () =>
      incoming.pipe(
        request(upstream, { method, headers }, (answer) =>
          answer.pipe(outgoing.writeHead(answer.statusCode!, answer.headers)),
        ).on("error", () => outgoing.destroy()),
      );
    if (delay.milliseconds) setTimeout(forward, delay.milliseconds);
    else forward();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const delay: Delay = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    milliseconds: 0,
    requests: 0,
    close: () => void server.close().closeAllConnections(),
  };
  return delay;
}
