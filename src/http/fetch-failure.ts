import { RequestError } from "../errors/errors.js";
import { readable, readableCopy, type Redact } from "../errors/readable.js";

/** Whether a `fetch` threw this for the network's fault, and not for a reason of its own. */
export function isNetworkFault(thrown: unknown): boolean {
  const { name, message, code, cause } = Object(thrown);
  // The standard asks for a `TypeError`, and leaves the words to each runtime.
  if (name === "TypeError" && /fetch|network|load|connect|request|terminated|cancel/i.test(message))
    return true;
  return (
    /^(Abort|Timeout|Fetch)Error$/.test(name) ||
    [code, cause?.code, message].some((it) =>
      /^(E[A-Z]{4,}\b|EAI_|UND_ERR|ERR_NETWORK|[Nn]etwork|[Cc]onnect|socket|fetch failed)/.test(it),
    )
  );
}

/** The error for a network's fault. The original may hold the URL or the headers, so only its words are kept. */
export function networkError(thrown: unknown, url: string, redact: Redact): RequestError {
  const { message, code } = Object(Object(thrown).cause ?? thrown);
  const words = readable(redact(String(message || code || thrown)));
  const cause = Object.assign(new Error(words), { code });
  return new RequestError("network", `${url} could not be reached: ${words}`, { cause });
}

/** A `fetch` wrapper's own error as it is or, if it holds a credential, its name and its words. */
export function withoutCredentials(thrown: unknown, redact: Redact): unknown {
  let isSafe = true;
  readableCopy(thrown, (text) => ((isSafe &&= redact(text) === text), text));
  const { name = "Error", message = thrown } = Object(thrown);
  return isSafe ? thrown : Object.assign(new Error(redact(String(message))), { name });
}
