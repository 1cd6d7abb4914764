import type { ClientOptions, QueryOptions } from "../../client/options.js";
import { describeEvent } from "../../http/describe-event.js";
import type { Fetch } from "../../http/post.js";
import { CommandError } from "../command.js";
import { readEndpoint, readHeaders } from "../credentials.js";
import { readCount, type ExportFlags } from "./flags.js";
import type { Reporter } from "./progress.js";
import { readQueryText, type QueryText } from "./query.js";
import { OVER_BUDGET, reworded } from "./wording.js";

/** What every kind of export works with. */
export interface Job {
  readonly flags: ExportFlags;
  readonly input: QueryText;
  readonly reporter: Reporter;
  /** The options of a client for these URLs. */
  connect(urls: readonly string[], flag?: string): Promise<ClientOptions>;
  /** The options of the next call, which gets what is left of `--max-requests`. */
  call(): Pick<QueryOptions, "signal" | "maxRequests" | "onPruned" | "onWarning">;
}

/** Reads the options that every kind of export shares. */
export async function startJob(
  flags: ExportFlags,
  reporter: Reporter,
  signal: AbortSignal | undefined,
): Promise<Job> {
  const budget = readCount("--max-requests", flags["max-requests"]);
  const rateLimit = readCount("--rate-limit", flags["rate-limit"]);
  const seconds = readCount("--timeout", flags.timeout);
  const maxResponseBytes = readCount("--max-response-bytes", flags["max-response-bytes"]);
  const unsendable = Object.entries(readHeaders(flags.header)).find(([, it]) =>
    /[^\t -\xff]/.test(it),
  );
  if (unsendable) {
    throw new CommandError(
      `--header ${unsendable[0]} has a character that HTTP forbids, such as a smart quote. Remove it.`,
    );
  }
  let sent = 0;
  function requireBudget(): void {
    if (budget && sent >= budget) throw new CommandError(`${OVER_BUDGET}. Raise --max-requests.`);
  }
  /** Several sources run at once, and the budget of each call knows nothing of the others. */
  function withinBudget(send: Fetch): Fetch {
    return async (url, init) => {
      requireBudget();
      sent++;
      return send(url, init);
    };
  }
  return {
    flags,
    reporter,
    input: await readQueryText(flags),
    async connect(urls, flag) {
      const endpoint = await readEndpoint(urls, flags.header, flag);
      return {
        ...endpoint,
        fetch: budget ? withinBudget(endpoint.fetch ?? fetch) : endpoint.fetch,
        rateLimit,
        maxResponseBytes,
        timeout: seconds && Math.min(seconds, 2_000_000) * 1000,
        onEvent(event) {
          reporter.hear(event);
          if (flags.verbose) reporter.say(reworded(describeEvent(event)));
        },
      };
    },
    call() {
      requireBudget();
      return {
        signal,
        maxRequests: budget && budget - sent,
        onPruned: flags.advance ? "advance" : "throw",
        onWarning: ({ message }) => reporter.warn(reworded(message)),
      };
    },
  };
}
