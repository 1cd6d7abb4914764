import { existsSync } from "node:fs";
import { chromium } from "playwright-core";
import { onTestFinished, test } from "vitest";

const executablePath = [
  process.env.CHROME_PATH,
  "/usr/bin/chromium",
  "/usr/bin/google-chrome",
].find((it) => it && existsSync(it));

/** A test that needs Chromium. Where there is none it is skipped, and its name says why. */
export function testInBrowser(name: string, task: () => Promise<void>): void {
  if (executablePath) test(name, task);
  else test.skip(`${name} (there is no browser)`, task);
}

/** Opens a page that can reach only loopback, until the test ends. */
export async function openPage() {
  const args = ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server"];
  const browser = await chromium.launch({ executablePath, args });
  onTestFinished(() => browser.close());
  return browser.newPage();
}
