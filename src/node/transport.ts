import { EnvHttpProxyAgent, fetch as undiciFetch, type RequestInit as UndiciInit } from "undici";
import type { Fetch } from "../http/post.js";

/** Options of {@link createTransport}. */
export interface TransportOptions {
  /** The most sockets that stay open to one host. Default: 16. */
  readonly connections?: number;
}

/** A `fetch` on a pool of its own. */
export interface Transport extends Fetch {
  /** Waits for the requests in flight, and closes the sockets. A process can exit without this. */
  close(): Promise<void>;
}

/**
 * A pooled undici `fetch` for `createClient({ fetch })`. It honours `HTTP_PROXY`, `HTTPS_PROXY`
 * and `NO_PROXY`, in either letter case, as they are when it is created.
 */
export function createTransport({ connections = 16 }: TransportOptions = {}): Transport {
  // The client's `timeout` governs, so undici's own limits of five minutes are lifted.
  const dispatcher = new EnvHttpProxyAgent({ connections, headersTimeout: 0, bodyTimeout: 0 });
  const send: Fetch = (url, init) =>
    undiciFetch(url, { ...(init as UndiciInit), dispatcher }) as unknown as Promise<Response>;
  return Object.assign(send, { close: () => dispatcher.close() });
}
