import { checkCounts } from "../execution/options.js";
import type { Rate } from "./limiter.js";
import type { EndpointOptions, SendOptions } from "./options.js";
import { pastingMistake } from "./pasted.js";
import { isHttpUrl } from "./post.js";

/** Refuses a client's options if they are wrong. Gives its URLs and its rate in one form. */
export function checkEndpointOptions(options: EndpointOptions): { urls: string[]; rate?: Rate } {
  const { url, apiKey, rateLimit } = options;
  const rate = typeof rateLimit === "number" ? perSecond(rateLimit) : rateLimit;
  checkCounts(
    { ...options, ...rate },
    {
      retries: 0,
      retryDelay: 0,
      concurrency: 1,
      timeout: 1,
      maxResponseBytes: 1,
      requests: 1,
      interval: 1,
    },
  );
  if (!url)
    throw new TypeError("The option url is missing. If it is a variable, check that it is set.");
  const urls = [url].flat().map((it) => String(it).trim());
  if (!urls.length || !urls.every((it) => isHttpUrl(it) || it.startsWith("/"))) {
    throw new TypeError(
      "The option url must start with http:// or https://, and have no password.",
    );
  }
  const mistake = pastingMistake(urls.join(" "), apiKey ?? "");
  if (mistake) throw new TypeError(mistake);
  if (/[^!-~]/.test(apiKey?.trim() ?? "")) {
    throw new TypeError("The API key has a stray character. Copy it again.");
  }
  return { urls, rate };
}

/** Refuses the options about sending, of a client or a call, if they are wrong. */
export function checkSendOptions(options: SendOptions): void {
  checkCounts(options, { maxLag: 0, maxRequests: 0 });
}

/** Half a request a second is one request in two seconds. */
function perSecond(rate: number): Rate {
  const requests = Math.ceil(rate);
  return { requests, interval: Math.round((1000 * requests) / rate) };
}
