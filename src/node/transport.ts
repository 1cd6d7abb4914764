import { EnvHttpProxyAgent, fetch as undiciFetch, type RequestInit as UndiciInit } from "undici";

/** Options of {@link createTransport}. */
export interface TransportOptions {
  /** The most sockets that stay open to one host. Default: 16. */
  readonly connections?: number;
}

/** A `fetch` on a pool of its own. */
export interface Transport {
  (input: string | URL | Request, init?: RequestInit): Promise<Response>;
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
  async function send(input: string | URL | Request, init?: RequestInit): Promise<Response> {
    const [url, options] =
      typeof input === "object" && "url" in input ? await unpack(input, init) : [input, init];
    return (await undiciFetch(url, {
      ...(options as UndiciInit),
      dispatcher,
    })) as unknown as Response;
  }
  return Object.assign(send, { close: () => dispatcher.close() });
}

/** Wrappers pass Node's own `Request`, which this copy of undici would take for a URL. */
async function unpack(request: Request, init: RequestInit = {}): Promise<[string, RequestInit]> {
  const { url, method, redirect, signal } = request;
  const body = init.body ?? (request.body && (await request.arrayBuffer()));
  return [url, { method, redirect, signal, headers: [...request.headers], ...init, body }];
}
