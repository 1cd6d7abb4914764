import { stat } from "node:fs/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { reportFailure } from "./failure.js";

const FILE_POLL_MS = 200;

/** Runs `build` at every interval, for ever. A failure is reported once, and the loop goes on. */
export async function watchEndpoint(build: () => Promise<unknown>, ms: number): Promise<never> {
  let lastFailure: string | undefined;
  for (;;) {
    try {
      await build();
      lastFailure = undefined;
    } catch (error) {
      if (String(error) !== lastFailure) reportFailure(error);
      lastFailure = String(error);
    }
    await sleep(ms);
  }
}

/**
 * Runs `build` now and whenever a file that it read changes, for ever. It polls, since an event
 * watcher loses a file that an editor replaces, and misses changes on a container's mount.
 */
export async function watchFiles(
  build: () => Promise<readonly string[]>,
  first: string,
): Promise<never> {
  const versions = new Map([[first, ""]]);
  for (;;) {
    // Read before the build, so that a change during it is not missed.
    let changed = false;
    for (const [file, before] of versions) {
      const now = await versionOf(file);
      changed ||= now !== before;
      versions.set(file, now);
    }
    if (changed) {
      const files = await build().catch((error: unknown) => {
        reportFailure(error);
        return [];
      });
      for (const file of files) if (!versions.has(file)) versions.set(file, "");
    }
    await sleep(FILE_POLL_MS);
  }
}

function versionOf(file: string): Promise<string> {
  return stat(file).then(
    ({ ino, size, mtimeMs, ctimeMs }) => `${ino} ${size} ${mtimeMs} ${ctimeMs}`,
    () => "missing",
  );
}
