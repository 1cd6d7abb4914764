import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { SpanStatusCode } from "@opentelemetry/api";
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from "@opentelemetry/sdk-trace-base";
import { transformSync } from "esbuild";
import { expect, onTestFinished, test, vi } from "vitest";
import * as library from "typed-subgraph";
import { execute, metadataOf, watch } from "typed-subgraph";
import { describeEvent } from "../../src/http/describe-event.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack } from "../support/stack.js";
import { failure, ids, idsOf, KEY, one, quick, some } from "./fixtures.js";

function listener() {
  const events = [];
  const of = (type) => events.filter((it) => it.type === type);
  return { events, of, onEvent: (event) => events.push(event) };
}

/** Runs the manual's block of code that exports this name. */
function fromManual(name) {
  const page = readFileSync(new URL("../../docs/observing.md", import.meta.url), "utf8");
  const source = page.split(/```(?:ts)?/).find((it) => new RegExp(`export \\w+ ${name}`).test(it));
  const { code } = transformSync(source, { loader: "ts", format: "cjs" });
  const load = (id) => (id === "typed-subgraph" ? library : createRequire(import.meta.url)(id));
  const module = {};
  new Function("module", "require", code)(module, load);
  return module.exports[name];
}

describeWithServer("onEvent", () => {
  test("hears of requests, answers, failovers and retries, with no key", () =>
    withProxy(
      stack.standard,
      {
        delay: 20,
        hook: (_, { index }) => (index < 2 ? failure(`internal error: ${KEY}`) : undefined),
      },
      async ({ url, requests }) => {
        const { events, of, onEvent } = listener();
        await quick([`${url}/api/${KEY}`, url], { apiKey: KEY, onEvent }).execute(one);
        const first = `${url}/api/[redacted]`;
        const failed =
          "failed after N ms (unavailable): internal error: [redacted]. Try again later.";
        expect(events.map((it) => describeEvent(it).replace(/[\d.]+ m?s\b/, "N ms"))).toEqual([
          `request 1 to ${first}`,
          `request 1 ${failed}`,
          `failover from ${first} to ${url} (unavailable)`,
          `request 2 to ${url}`,
          `request 2 ${failed}`,
          "retry 1 in N ms (unavailable)",
          `request 3 to ${first}`,
          `request 3 answered in N ms: HTTP 200, ${requests[2].responseBytes} bytes`,
        ]);
        expect(of("request")[0].query).toBe(requests[0].body.query);
        expect(Math.min(...of("answer").map(({ duration }) => duration))).toBeGreaterThan(15);
      },
    ));

  test("hears of a cap once, and on a call only of that call", async () => {
    const [all, mine] = [listener(), listener()];
    const client = quick(stack.capped, { pageSize: 1000, onEvent: all.onEvent });
    const first = metadataOf(await client.execute(some, { onEvent: mine.onEvent }));
    const second = metadataOf(await client.execute(one));
    expect(mine.of("request")).toHaveLength(first.requests);
    expect(all.of("request")).toHaveLength(first.requests + second.requests);
    expect(
      all
        .of("cap")
        .filter(({ kind }) => kind === "first")
        .map(describeEvent),
    ).toEqual(["the server caps first at 50"]);
  });

  test.each([
    ["concurrency", { concurrency: 1 }],
    ["rateLimit", { rateLimit: { requests: 1, interval: 200 } }],
  ])("hears of a wait for %s", async (reason, options) => {
    const { of, onEvent } = listener();
    const client = quick(stack.standard, { ...options, onEvent });
    await Promise.all([
      client.execute("{ _meta { deployment } }"),
      client.execute("{ _meta { deployment } }"),
    ]);
    expect(of("wait")).toEqual([{ type: "wait", reason, duration: expect.any(Number) }]);
  });

  test("hears of the end of a request that was aborted", () =>
    withProxy(
      stack.standard,
      () => ({ fault: "hang" }),
      async ({ url }) => {
        const { of, onEvent } = listener();
        const controller = new AbortController();
        const result = failureOf(
          quick(url, { onEvent }).execute(one, { signal: controller.signal }),
        );
        controller.abort();
        await result;
        await expect.poll(() => of("answer")).toMatchObject([{ id: 1, aborted: true }]);
      },
    ));

  test.each([() => JSON.parse("{"), async () => JSON.parse("{")])(
    "hears each event of a one-off call once, and cannot break the call: %s",
    async (onEvent) => {
      const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
      onTestFinished(() => warn.mockRestore());
      expect(idsOf(await execute(one, { url: stack.standard, onEvent }))).toEqual([ids[0]]);
      expect(warn).toHaveBeenCalledTimes(2);
    },
  );

  test("hears of the polls of a watch", async () => {
    const stop = new AbortController();
    const onEvent = ({ query }) => query && !query.includes("swaps") && stop.abort("heard");
    const watching = watch(quick(stack.standard), one, {
      interval: 1,
      signal: stop.signal,
      onEvent,
    });
    await watching.next();
    await expect(watching.next()).rejects.toBe("heard");
  });

  test("becomes a log by the manual's code", () =>
    withProxy(
      stack.standard,
      (_, { index }) => (index ? undefined : failure("no indexers found")),
      async ({ url }) => {
        const lines = [];
        await fromManual("logged")(url, (line) =>
          lines.push(line.replace(/\d+ ms/, "N ms")),
        ).execute(one);
        expect(lines).toEqual([
          `${url} N ms: no indexers found. Try again later.`,
          "retry 1 in N ms",
          `${url} N ms: ok`,
        ]);
      },
    ));

  test("becomes OpenTelemetry spans by the manual's code", () =>
    withProxy(
      stack.standard,
      (_, { index }) => (index ? undefined : { status: 503 }),
      async ({ url, requests }) => {
        const exporter = new InMemorySpanExporter();
        const provider = new BasicTracerProvider({
          spanProcessors: [new SimpleSpanProcessor(exporter)],
        });
        await quick(url, { onEvent: fromManual("spans")(provider.getTracer("test")) }).execute(
          some,
        );
        await provider.forceFlush();
        const [failed, ...rest] = exporter.getFinishedSpans();
        expect(failed).toMatchObject({
          status: { code: SpanStatusCode.ERROR },
          attributes: {
            "url.full": url,
            "http.response.status_code": 503,
            "error.type": "unavailable",
          },
        });
        expect(rest.map(({ attributes }) => attributes["graphql.document"]).sort()).toEqual(
          requests
            .slice(1)
            .map(({ body }) => body.query)
            .sort(),
        );
      },
    ));
});
