import { isPassing } from "../errors/diagnose.js";
import { RequestError } from "../errors/errors.js";
import { sleep } from "../http/limiter.js";
import { isBlockLost, type Copier } from "./copier.js";
import type { CopyOptions, Pass } from "./options.js";
import { SyncError } from "./sync-error.js";

/** Yields the first pass, and then each one that was not idle. */
export async function* follow<Plan>(
  copier: Copier<Plan>,
  { interval = 2000, onError = warn, signal = new AbortController().signal }: CopyOptions,
): AsyncGenerator<Pass, never, undefined> {
  yield await copier.pass();
  for (;;) {
    await sleep(interval, signal);
    const pass = await copier.pass().catch((error: unknown) => {
      if (!mayPass(error)) throw error;
      onError(error);
    });
    if (pass && !pass.isIdle) yield pass;
  }
}

function mayPass(error: unknown): error is RequestError | SyncError {
  if (error instanceof SyncError) return error.code === "busy" || error.code === "unreachable";
  return error instanceof RequestError && (isPassing(error.code) || isBlockLost(error));
}

function warn({ message }: Error): void {
  console.warn(`typed-subgraph: ${message}`);
}
