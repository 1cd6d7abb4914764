/** Postgres cuts a longer name short. */
const LONGEST_NAME = 63;

/**
 * The name that graph-node gives the table or column for a GraphQL name. A capital or a digit starts
 * a word if it has lower case on either side: `token0Price` is `token_0_price`, `volumeUSD` is
 * `volume_usd`.
 */
export function sqlName(name: string): string {
  return name
    .replace(/[a-z](?=[A-Z\d])|[A-Z\d](?=[A-Z\d][a-z])/g, "$&_")
    .split("_")
    .filter(Boolean)
    .join("_")
    .toLowerCase()
    .slice(0, LONGEST_NAME);
}
