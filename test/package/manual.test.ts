import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { createApp, dex } from "../types/app.js";
import { root } from "./app.js";

const pages = [
  "README.md",
  "examples/README.md",
  ...readdirSync(join(root, "docs")).map((name) => `docs/${name}`),
];
const scripts = readdirSync(join(root, "examples"))
  .filter((name) => name.endsWith(".ts"))
  .map((name) => `examples/${name}`);
const read = (name) => readFileSync(join(root, name), "utf8");

const app = createApp({
  types: ["node"],
  skipLibCheck: true,
  exactOptionalPropertyTypes: false,
  noPropertyAccessFromIndexSignature: false,
});
app.add(dex, "dex.ts");
app.add(
  `declare const client: import("typed-subgraph").Client;
   declare const url: string, apiKey: string;`,
  "given.d.ts",
);

describe("the TypeScript compiles", () => {
  for (const page of pages) {
    const files = [...read(page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => app.add(code));
    if (files.length)
      test(`in ${page}`, () => expect(files.flatMap((it) => it.errors())).toEqual([]));
  }
  for (const name of scripts) {
    const file = app.add(read(name).replace("../generated/", "./"));
    test(`in ${name}`, () => expect(file.errors()).toEqual([]));
  }
});

test("every link leads to a file, and to a heading in it", () => {
  const anchorsOf = (name) =>
    [...read(name).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https:)([^)#]*)#?(.*?)\)/g)]
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return !existsSync(join(root, target)) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});
