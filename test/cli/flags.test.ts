import { expect, test } from "vitest";
import { dispatch } from "../../src/cli/dispatch.js";

test.each([
  ["generate", "--url", /Did you mean "--schema"/],
  ["export", "--endpoint", /Did you mean "--url"/],
  ["export", "-o", /Did you mean "--out"/],
  ["sync", "--out", /Did you mean "--to"/],
  ["export", "--api-key", /Set GRAPH_API_KEY/],
  ["generate", "-q", /See --help/],
])("%s says what to write in place of %s", async (command, flag, remedy) => {
  await expect(dispatch([command, flag, "value"])).rejects.toThrow(remedy);
});
