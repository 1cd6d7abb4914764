/** Whether two results hold the same data. A synthetic field may hold a date, a map or a set. */
export function isSameValue(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return Object.is(a, b);
  if (a instanceof Date) return Object.is(+a, +b);
  const [x, y] = [entriesOf(a), entriesOf(b)];
  return (
    x.length === y.length &&
    x.every(
      ([key, value], index) => isSameValue(key, y[index]![0]) && isSameValue(value, y[index]![1]),
    )
  );
}

function entriesOf(object: object): [unknown, unknown][] {
  return object instanceof Map || object instanceof Set
    ? [...object.entries()]
    : Object.entries(object);
}
