/** The values at a path. Each list on the way gives an array, and a null or absent field `null`. */
export function extractData(data: unknown, path: readonly string[]): unknown {
  const [key, ...rest] = path;
  if (key === undefined) return data;
  if (Array.isArray(data)) return data.map((item) => extractData(item, path));
  if (typeof data !== "object" || data === null || !Object.hasOwn(data, key)) return null;
  return extractData((data as Record<string, unknown>)[key], rest);
}
