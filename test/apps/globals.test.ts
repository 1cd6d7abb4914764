import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { buildSchema } from "graphql";
import { expect, test } from "vitest";
import { connection, serve } from "../connections/server.js";
import { root } from "../package/app.js";
import { describeWithServer, stack } from "../support/stack.js";
import { expectedTour } from "./expected-tour.js";
import { createApp } from "./toolbox.js";

/** As in React Native, a signal has no reason and no methods of its own, and a response no stream. */
const globals = {
  AbortController: class {
    signal = Object.assign(new EventTarget(), { aborted: false });
    abort() {
      if (this.signal.aborted) return;
      this.signal.aborted = true;
      this.signal.dispatchEvent(new Event("abort"));
    }
  },
  async fetch(url, { method, headers, body }) {
    const response = await fetch(url, { method, headers, body });
    const { ok, status } = response;
    return { ok, status, headers: response.headers, text: () => response.text() };
  },
  performance: { now: () => performance.now() },
  ...{ URL, btoa, setTimeout, clearTimeout, setInterval, clearInterval },
};

/** The exports of a program, in a realm that has only the language and `globals`. */
async function load(program: string) {
  const options = { entryPoints: [program], bundle: true, globalName: "app", write: false };
  const { outputFiles } = await createApp(program).build(options);
  return runInNewContext(`${outputFiles[0].text}; app`, { ...globals });
}

describeWithServer("a runtime with only the globals that the manual lists", () => {
  test("has no other", () => {
    const page = readFileSync(join(root, "docs/runtimes.md"), "utf8");
    const cells = page.split("## What a runtime needs")[1].match(/^\| `.*?\|/gm);
    expect(
      cells
        .join()
        .match(/(?<=`)\w+/g)
        .sort(),
    ).toEqual(Object.keys(globals).sort());
  });

  test("reads a subgraph", async () => {
    const { tour } = await load("tour.ts");
    expect(await tour(stack.standard)).toEqual(expectedTour);
  });

  test("reads a Relay connection", async () => {
    const schema = buildSchema(`
      type Query { issues(first: Int, after: String): IssueConnection! }
      type IssueConnection { nodes: [Issue!]!, edges: [IssueEdge!]!, pageInfo: PageInfo! }
      type IssueEdge { node: Issue!, cursor: String! }
      type PageInfo { hasNextPage: Boolean!, endCursor: String }
      type Issue { title: String! }
    `);
    const issues = Array.from({ length: 250 }, (_, index) => ({ title: `Issue ${index}` }));
    const { url } = await serve(schema, { issues: connection(issues, 100) });
    const { titles } = await load("connection.ts");
    expect(await titles(url)).toEqual(issues.map(({ title }) => title));
  });
});
