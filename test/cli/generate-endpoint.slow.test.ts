import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { appWith, runCodeGenerator } from "../codegen/code-generator.js";
import { folderWith } from "../codegen/load/folder.js";
import { cli } from "../support/cli.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack } from "../support/stack.js";
import { project } from "./project.js";

const ID = "5zvR82QoaXYFyDEKLZ9t6v9adgnptxYpKpSbxtgVENFV";
const HASH = `Qm${"Tz7".repeat(14)}ab`;
const KEY = "0a1b".repeat(8);
const LOCAL = "http://127.0.0.1:1";
const OUT = ["--out", "dex.ts"];

const keysSentTo = ({ requests }) => [...new Set(requests.map((it) => it.headers.authorization))];

describe.each([
  ["generate", ["generate", ...OUT, "--schema"]],
  ["export", ["export", "--query", "{ pools { id } }", "--url"]],
  ["sync", ["sync", "--to", "dex.duckdb", "--url"]],
])("%s", (_, args) => {
  test.each([
    ["a key with its scheme", LOCAL, `Bearer ${KEY}`, 'GRAPH_API_KEY starts with "Bearer"'],
    ["a placeholder", `${LOCAL}/api/[api-key]/subgraphs/id/${ID}`, KEY, `${args.at(-1)} still has`],
  ])("refuses %s in one line", async (_, url, key, cause) => {
    const { code, stderr } = await cli(folderWith({}), [...args, url], { GRAPH_API_KEY: key });
    expect([code, stderr]).toEqual([1, expect.stringMatching(`^error: ${cause}.*\n$`)]);
    expect(stderr).not.toContain(KEY);
  });
});

test("a file that is named by its hash is a file", async () => {
  const app = project({ [HASH]: "type Query { a: Int }" });
  expect((await app.generate("--schema", HASH, ...OUT)).stdout).toBe("Wrote dex.ts.");
});

describeWithServer("generate", () => {
  test.each([
    [ID, `subgraphs/id/${ID}`],
    [HASH, `deployments/id/${HASH}`],
  ])("asks The Graph's gateway for %s, with the key of .env", async (id, path) => {
    const app = project({ ".env": `GRAPH_API_KEY=${KEY}` });
    // The proxy's transport would bypass the `fetch` that keeps this test on loopback.
    const proxies = Object.keys(process.env).filter((name) => /^https?_proxy$/i.test(name));
    for (const name of proxies) vi.stubEnv(name, undefined);
    const real = fetch;
    const spy = vi.spyOn(globalThis, "fetch");
    spy.mockImplementation((_, init) => real(stack.standard, init));
    onTestFinished(() => spy.mockRestore());

    await app.generate("--schema", id, ...OUT);
    expect(app.read("dex.ts")).toContain("class Swap ");
    expect(spy.mock.calls[0]).toMatchObject([
      `https://gateway.thegraph.com/api/${path}`,
      { headers: { authorization: `Bearer ${KEY}` } },
    ]);
  });

  test("takes the URL from .env, and sends that file's key to no other", () =>
    withProxy(stack.standard, {}, (listed) =>
      withProxy(stack.standard, {}, async (other) => {
        const app = project({ ".env": `SUBGRAPH_URL=${listed.url}\nGRAPH_API_KEY=${KEY}` });
        await app.generate(...OUT);
        await app.generate("--schema", ` ${other.url}`, "--schema", listed.url, ...OUT, "--check");
        expect([keysSentTo(listed), keysSentTo(other)]).toEqual([[`Bearer ${KEY}`], [undefined]]);
      }),
    ));

  test("tells of each request under --verbose, without the key", () =>
    withProxy(stack.standard, {}, async (proxy) => {
      const app = project({});
      const args = ["--schema", `${proxy.url}/api/${KEY}/subgraphs/id/${ID}`, ...OUT, "--verbose"];
      const { stderr } = await app.generate(...args);
      expect(stderr.replace(/[\d.]+ m?s:/g, "time:").split("\n")).toEqual(
        proxy.requests.flatMap(({ responseBytes }, index) => [
          `request ${index + 1} to ${proxy.url}/api/[redacted]/subgraphs/id/${ID}`,
          `request ${index + 1} answered in time: HTTP 200, ${responseBytes} bytes`,
        ]),
      );

      proxy.hook = () => ({ fault: "cut", body: { data: {} } });
      expect((await failureOf(app.generate(...args))).message).toMatch(/was cut off/);
    }));
});

describeWithServer("the codegen.ts of init", () => {
  test.each([
    ["reads the URL and the key from .env", true, `Bearer ${KEY}`],
    ["keeps that key from a URL that is not in the file", false, undefined],
  ])("%s", (_, isListed, authorization) =>
    withProxy(stack.standard, {}, async (proxy) => {
      const app = await appWith({
        "package.json": '{ "type": "module" }',
        ".env": `SUBGRAPH_URL=${isListed ? proxy.url : LOCAL}\nGRAPH_API_KEY=${KEY}`,
      });
      await cli(app, ["init", ...OUT, ...(isListed ? [] : ["--schema", ` ${proxy.url}`])]);
      await runCodeGenerator(app, "codegen.ts");
      expect(readFileSync(join(app, "dex.ts"), "utf8")).toContain("class Swap ");
      expect(keysSentTo(proxy)).toEqual([authorization]);
    }),
  );
});
