import { cpSync } from "node:fs";
import { join } from "node:path";
import Big from "big.js";
import { expect, vi } from "vitest";
import { root } from "../package/app.js";
import { describeWithServer, post, stack, withLiveChain } from "../support/stack.js";
import { openPage, testInBrowser } from "./browser.js";
import { serve } from "./serve.js";
import { createApp, tool } from "./toolbox.js";

const Exact = Object.assign(Big(), { DP: 80, NE: -1e6, PE: 1e6 });

describeWithServer("the Next.js example", () => {
  testInBrowser("has exact values on the server, after hydration, and in later pages", async () => {
    const app = createApp();
    cpSync(join(root, "examples/next"), app.path, {
      recursive: true,
      filter: (it) => !/(node_modules|\.next|package-lock\.json)$/.test(it),
    });
    const env = { NEXT_PUBLIC_SUBGRAPH_URL: stack.live, NEXT_IGNORE_INCORRECT_LOCKFILE: "1" };
    await app.run("npm run build", env);
    const url = await serve((port) =>
      app.start([tool("next"), "start", "-H", "127.0.0.1", "-p", `${port}`], env),
    );

    const page = await openPage();
    const [faults, requests] = [[], []];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (it) => it.method() === "POST" && requests.push(it.postData()));
    const cells = async (id) =>
      (await page.locator(`#${id} tbody tr`).allInnerTexts()).map((row) => row.split("\t"));
    const eventually = (check) => vi.waitFor(check, 30_000);

    await withLiveChain(async (live) => {
      const latest = async (first) => {
        const { swaps } = await post(
          live.url,
          `{ swaps(first: ${first}, orderBy: index, orderDirection: desc) { index amount } }`,
        );
        return swaps.map(({ index, amount }) => [String(index), String(BigInt(amount) / 1000n)]);
      };
      const { tokens, pools, _meta } = await post(
        live.url,
        `{ _meta { block { number } }
           tokens(first: 5, where: { totalSupply_not: null }) { totalSupply }
           pools(first: 5, orderBy: volume, orderDirection: desc) { id volume fee } }`,
      );
      await page.goto(url);

      // A button works only once React has taken the page over.
      await eventually(async () => {
        await page.click("text=Add up");
        const total = tokens.reduce((sum, it) => sum + BigInt(it.totalSupply), 0n);
        expect(await page.locator("#tokens output").allInnerTexts()).toEqual([String(total)]);
      });
      const fees = pools.map(({ id, volume, fee }) => [
        id,
        String(new Exact(volume).times(fee).div(1e6)),
      ]);
      expect(await cells("pools")).toEqual(fees);
      expect(await page.textContent("#pools caption")).toContain(`block ${_meta.block.number}`);
      const shown = await latest(20);
      expect(await cells("swaps")).toEqual(shown.slice(0, 10));
      expect(requests).toEqual([]);

      // The next page is read at the server's block, though the chain has moved.
      const { number } = await live.mine();
      await page.click("text=Older");
      await eventually(async () => expect(await cells("swaps")).toEqual(shown));

      await page.click("text=Refresh");
      const moved = await latest(20);
      await eventually(async () => expect(await cells("swaps")).toEqual(moved));
      await eventually(async () =>
        expect(await page.textContent("#pools caption")).toContain(`block ${number}`),
      );
    });
    expect(faults).toEqual([]);
  });
});
