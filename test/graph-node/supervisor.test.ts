import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Supervisor } from "./supervisor.js";

const owner = `
  import { readFileSync } from "node:fs";
  import { Supervisor } from ${JSON.stringify(new URL("supervisor.ts", import.meta.url))};
  const supervisor = new Supervisor();
  const pid = () => Number(readFileSync(supervisor.folder + "/server.log", "utf8"));
  supervisor.start("server", "sh", ["-c", "echo $$; exec sleep 600"]);
  await supervisor.until("the server", async () => pid() > 0);
  console.log(JSON.stringify({ folder: supervisor.folder, pid: pid() }));
`;

describe.skipIf(process.platform === "win32")("the supervisor", () => {
  test("leaves no process and no file after Ctrl-C", async () => {
    const child = spawn(process.execPath, ["--import=tsx", "--input-type=module", "-e", owner]);
    const { folder, pid } = JSON.parse(String(await once(child.stdout, "data")));
    expect(existsSync(folder)).toBe(true);

    child.kill("SIGINT");
    expect(await once(child, "exit")).toEqual([null, "SIGINT"]);
    expect(() => process.kill(pid, 0)).toThrow("ESRCH");
    expect(existsSync(folder)).toBe(false);
  });

  test("reports the log of a server that ends early", async () => {
    const supervisor = new Supervisor();
    supervisor.start("server", "sh", ["-c", "echo port in use; exit 3"]);
    const waiting = supervisor
      .until("the server", async () => false)
      .finally(() => supervisor.stop());
    await expect(waiting).rejects.toThrow("server ended with 3. Its log ends:\nport in use");
  });
});
