/** Spells microseconds since 1970 as SQL does, in UTC. `era` marks a year before the first. */
export function timestampText(wire: string, era: (date: string, time: string) => string): string {
  const microseconds = BigInt(wire);
  const fraction = ((microseconds % 1000n) + 1000n) % 1000n;
  const date = new Date(Number((microseconds - fraction) / 1000n));
  const year = date.getUTCFullYear();
  // A year beyond four digits has a sign in front, so the rest is counted from the end.
  const [monthAndDay, clock] = date.toISOString().slice(-20, -1).split("T");
  const day = String(year > 0 ? year : 1 - year).padStart(4, "0") + monthAndDay;
  const time = `${clock}${String(fraction).padStart(3, "0")}+00`;
  return year > 0 ? `${day} ${time}` : era(day, time);
}
