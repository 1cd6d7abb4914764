import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, onTestFinished, test } from "vitest";
import { createFolder, root } from "../package/app.js";
import { describeWithServer, post, stack } from "../support/stack.js";

const readme = readFileSync(join(root, "README.md"), "utf8");
const firstBlock = (language) => readme.split(`\`\`\`${language}\n`)[1].split("```")[0];

/** Fills in one of the two things that the README leaves to its reader. */
function fill(text: string, blank: RegExp, value: string): string {
  expect(text).toMatch(blank);
  return text.replace(blank, value);
}

describeWithServer("the README's first blocks", () => {
  test("run in an empty folder", async () => {
    const app = createFolder();
    onTestFinished(app.remove);
    let script = fill(firstBlock("sh"), /(?<=npm install )typed-subgraph/, inject("tarball"));
    script = fill(script, /(?<=SUBGRAPH_URL=)\S+/, stack.standard);
    const [, file, command] = /^\/\/ (\S+), which `(.*)` runs/.exec(firstBlock("ts"));
    const steps = `${script}printf %s "$PROGRAM" > ${file}\n${command}`;
    const output = await app.run(["sh", "-ec", steps], { PROGRAM: firstBlock("ts") });

    const { pools } = await post(
      stack.standard,
      "{ pools(first: 10, orderBy: volume, orderDirection: desc) { id } }",
    );
    expect(output.match(/(?<=id: ')\w+/g)).toEqual(pools.map(({ id }) => id));
  });
});
