/** The longest pause that is waited out, in milliseconds. */
export const LONGEST_PAUSE = 300_000;

/** Seconds beyond this are a time since the Unix epoch, and not a duration. */
const EPOCH_SECONDS = 1e9;

/** The milliseconds for which an answer asks to be sent no request, whatever its status. */
export function pauseAskedBy(headers: Headers, json: unknown): number {
  // The server's own clock, since ours may differ from it.
  const now = Date.parse(headers.get("date") ?? "") || Date.now();
  const until = (time: string | null): number => {
    const seconds = Number(time);
    if (Number.isNaN(seconds)) return Date.parse(time!) - now;
    return seconds * 1000 - (seconds > EPOCH_SECONDS ? now : 0);
  };
  const quota = (name: string): string | null =>
    headers.get(`x-ratelimit-${name}`) ?? headers.get(`ratelimit-${name}`);

  // Shopify has a bucket of points, which fills at a steady rate.
  const { requestedQueryCost, throttleStatus } = Object(Object(json).extensions?.cost);
  const { currentlyAvailable, maximumAvailable, restoreRate } = Object(throttleStatus);
  // No wait makes room for a request that costs more than the bucket holds.
  const lacking =
    requestedQueryCost > maximumAvailable ? 0 : requestedQueryCost - currentlyAvailable;

  const pauses = [
    until(headers.get("retry-after")),
    quota("remaining") === "0" ? until(quota("reset")) : 0,
    (1000 * lacking) / restoreRate,
  ];
  return Math.max(0, ...pauses.filter(Number.isFinite));
}
