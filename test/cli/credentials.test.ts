import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { createClient, gatewayUrl } from "typed-subgraph";
import { findEndpoint } from "typed-subgraph/codegen";
import { query } from "../../generated/dex.js";
import { readEndpoint } from "../../src/cli/credentials.js";
import { folderWith } from "../codegen/load/folder.js";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack } from "../support/stack.js";

const ID = "5zvR82QoaXYFyDEKLZ9t6v9adgnptxYpKpSbxtgVENFV";
const HASH = `Qm${"Tz7".repeat(14)}ab`;
const KEY = "0a1b".repeat(8);
const LOCAL = "http://127.0.0.1:1/subgraphs/name/dex";

function enter(files) {
  const spy = vi.spyOn(process, "cwd").mockReturnValue(folderWith(files));
  onTestFinished(() => spy.mockRestore());
}

beforeEach(() => {
  vi.stubEnv("GRAPH_API_KEY", undefined).stubEnv("SUBGRAPH_URL", undefined);
  return () => vi.unstubAllEnvs();
});

describe("an id", () => {
  test.each([
    [ID, `https://gateway.thegraph.com/api/subgraphs/id/${ID}`],
    [` ${HASH}\n`, `https://gateway.thegraph.com/api/deployments/id/${HASH}`],
  ])("%j means The Graph's gateway", async (id, url) => {
    enter({ ".env": `GRAPH_API_KEY=${KEY}` });
    expect(gatewayUrl(id)).toBe(url);
    expect(await readEndpoint([id], [])).toMatchObject({ url: [url], apiKey: KEY });
  });

  test.each([KEY, `${ID}/../x`, "", undefined, LOCAL])("is not %j", (text) => {
    expect(() => gatewayUrl(text)).toThrow(/^gatewayUrl takes a subgraph's id/);
  });
});

describe(".env", () => {
  const lines = `SUBGRAPH_URL=${LOCAL}\nGRAPH_API_KEY=${KEY}\n`;

  test.each([
    ["plain", lines],
    ["a byte-order mark and CRLF", `\uFEFF${lines.replaceAll("\n", "\r\n")}`],
    ["UTF-16", Buffer.from(`\uFEFF${lines}`, "utf16le")],
    ["a comment in Latin-1", Buffer.from(`# café\n${lines}`, "latin1")],
    ["quotes", `export SUBGRAPH_URL = "${LOCAL}" # dex\n\n  GRAPH_API_KEY='${KEY}'`],
    ["stray lines", `dex\nEMPTY=\n${lines}  # GRAPH_API_KEY=old\nPEM="a\nb"`],
  ])("gives the URL and the key: %s", (_, content) => {
    const cwd = folderWith({ ".env": content });
    expect(findEndpoint(undefined, { cwd })).toEqual({ url: LOCAL, apiKey: KEY });
    expect(process.env.GRAPH_API_KEY).toBeUndefined();
  });

  test("yields to the environment, whose key goes to any URL", () => {
    enter({ ".env": lines });
    vi.stubEnv("GRAPH_API_KEY", "own").stubEnv("SUBGRAPH_URL", " http://127.0.0.1:2/");
    expect(findEndpoint()).toEqual({ url: "http://127.0.0.1:2/", apiKey: "own" });
  });

  test("may be a folder", () => {
    enter({ ".env/pyvenv.cfg": "" });
    expect(findEndpoint(LOCAL)).toEqual({ url: LOCAL, apiKey: undefined });
  });

  test.each([
    [`${LOCAL}/`, KEY],
    ["http://127.0.0.1:3/b", KEY],
    [`https://gateway-arbitrum.network.thegraph.com/api/subgraphs/id/${ID}`, KEY],
    [`${LOCAL}-2`, undefined],
    ["http://127.0.0.1:1/", undefined],
    ["http://127.0.0.1:4/old", undefined],
    ["http://gateway.thegraph.com/api", undefined],
    ["https://gateway.thegraph.com.example.invalid/api", undefined],
    ["https://gateway.thegraph.com@example.invalid/api", undefined],
  ])("has for %s the key %s", (url, apiKey) => {
    const more = "URLS=http://127.0.0.1:3/a,http://127.0.0.1:3/b\n# OLD=http://127.0.0.1:4/old";
    enter({ ".env": lines + more });
    expect(findEndpoint(url).apiKey).toBe(apiKey);
  });
});

test.each([
  [[], undefined, /^Give --url URL, or set SUBGRAPH_URL/],
  [[ID], undefined, /^--url is an id .* Set GRAPH_API_KEY/],
  [[LOCAL], `Bearer ${KEY}`, /^GRAPH_API_KEY starts with "Bearer". Set it to the key alone.$/],
  [[LOCAL], `“${KEY}”`, /^GRAPH_API_KEY holds .* a quote/],
  [[`“${LOCAL}”`], KEY, /^--url must start with http/],
  [
    ["http://127.0.0.1:1/subgraphs/name/${NAME}"],
    KEY,
    /^--url holds a \$\{…\} that nothing filled/,
  ],
  [[`http://127.0.0.1:port/${KEY}`], KEY, /^--url is malformed/],
  ...["[api-key]", "%5Bapi-key%5D", "{api_key}", "<KEY>", "${GRAPH_API_KEY}", "YOUR_API_KEY"].map(
    (it) => [[`http://127.0.0.1:1/api/${it}/subgraphs/id/${ID}`], KEY, /^--url still has a place/],
  ),
])("%j with the key %j is refused in one line", async (urls, key, expected) => {
  enter({});
  vi.stubEnv("GRAPH_API_KEY", key);
  const { message } = await failureOf(readEndpoint(urls, []));
  expect(message).toMatch(expected);
  expect(message).not.toMatch(new RegExp(`\n|${KEY}`));
});

describeWithServer("a key from .env", () => {
  test("reaches only the listed one of a client's URLs, and a refusal says so", () =>
    withProxy(stack.standard, {}, (listed) =>
      withProxy(stack.standard, { hook: () => ({ status: 401 }) }, async (other) => {
        enter({ ".env": `BACKUP=${listed.url}\nGRAPH_API_KEY=${KEY}` });
        const printed = vi.spyOn(console, "error").mockImplementation(() => {});
        onTestFinished(() => printed.mockRestore());
        const endpoint = await readEndpoint([other.url, ` ${listed.url}`], ["X-Team: a"]);
        const pools = query((q) => q.pools({ first: 1 }, (p) => p.id));
        for (const url of endpoint.url) {
          await createClient({ ...endpoint, url })
            .execute(pools)
            .catch(() => {});
        }
        const sent = ({ requests: [{ headers }] }) => [headers.authorization, headers["x-team"]];
        expect([sent(other), sent(listed)]).toEqual([
          [undefined, "a"],
          [`Bearer ${KEY}`, "a"],
        ]);
        expect(printed.mock.calls).toEqual([[expect.stringMatching(/in .env was not sent to/)]]);
      }),
    ));
});
