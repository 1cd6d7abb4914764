import type { Transport } from "./transport.js";

/** The undici transport where a proxy is set. It takes long to load, and nothing else needs it. */
export async function transportIfProxied(): Promise<Transport | undefined> {
  if (!Object.keys(process.env).some((name) => /^https?_proxy$/i.test(name))) return undefined;
  return (await import("./transport.js")).createTransport();
}
