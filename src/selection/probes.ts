/**
 * Whether the platform, a logger or a test runner reads this property from any object that it meets.
 * Reading such a name must not throw: `await` reads `then`, and Node's inspector reads `href`.
 */
export function isProbe(name: string): boolean {
  return (
    name in Object.prototype ||
    /^(then|toJSON|href|inspect|nodeType|tagName|asymmetricMatch|\$\$.*|@@.*)$/.test(name)
  );
}

/** The hook by which an object tells Node's `console.log` how to show it. */
export const INSPECT = Symbol.for("nodejs.util.inspect.custom");
