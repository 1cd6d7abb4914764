import type { ClientEvent } from "./events.js";

const OBSTACLES = {
  concurrency: "a free slot",
  rateLimit: "rateLimit",
  server: "the server's rate limit",
};

/** An event as one line for a log. */
export function describeEvent(event: ClientEvent): string {
  switch (event.type) {
    case "request":
      return `request ${event.id} to ${event.url}`;
    case "answer": {
      const { id, duration, status, bytes, pause, error, aborted } = event;
      if (error)
        return `request ${id} failed after ${time(duration)} (${error.code}): ${error.message}`;
      if (aborted) return `request ${id} was given up after ${time(duration)}`;
      const asked = pause ? `, and asks for a pause of ${time(pause)}` : "";
      return `request ${id} answered in ${time(duration)}: HTTP ${status}, ${bytes} bytes${asked}`;
    }
    case "retry":
      return `retry ${event.attempt} in ${time(event.delay)} (${event.error.code})`;
    case "wait":
      return `waited ${time(event.duration)} for ${OBSTACLES[event.reason]}`;
    case "failover":
      return `failover from ${event.from} to ${event.to} (${event.error.code})`;
    case "cap":
      return `the server caps ${event.kind} at ${event.limit}`;
  }
}

function time(milliseconds: number): string {
  const rounded = Math.round(milliseconds);
  return rounded < 1000 ? `${rounded} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
}
