import { readable } from "../../errors/readable.js";
import { describeEvent } from "../../http/describe-event.js";
import type { ClientEvent } from "../../http/events.js";
import type { Fetch } from "../../http/post.js";
import { createRedactor } from "../../http/redact.js";
import type { CommandEndpoint } from "../credentials.js";

let requests = 0;

/** The endpoint's `fetch`, which also tells stderr of each request and its answer. */
export function verboseFetch({ apiKey, headers, fetch: send = fetch }: CommandEndpoint): Fetch {
  const tell = (event: ClientEvent): void => console.error(readable(describeEvent(event)));
  return async (target, init) => {
    const request = { id: ++requests, url: createRedactor([target], apiKey, headers)(target) };
    const start = performance.now();
    const end = (outcome: { status: number; bytes: number } | { aborted: true }): void =>
      tell({ type: "answer", ...request, duration: performance.now() - start, ...outcome });
    tell({ type: "request", ...request, query: String(init.body) });

    const response = await send(target, init).catch((error: unknown) => {
      end({ aborted: true });
      throw error;
    });
    const { status, body } = response;
    let bytes = 0;
    if (!body) return (end({ status, bytes }), response);
    const counter = new TransformStream<Uint8Array, Uint8Array>({
      transform(chunk, controller) {
        bytes += chunk.length;
        controller.enqueue(chunk);
      },
      flush: () => end({ status, bytes }),
    });
    return new Response(body.pipeThrough(counter), response);
  };
}
