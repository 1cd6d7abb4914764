const SUBGRAPH_ID = /^[1-9A-HJ-NP-Za-km-z]{42,44}$/;
const DEPLOYMENT_HASH = /^Qm[1-9A-HJ-NP-Za-km-z]{44}$/;
const GATEWAY = /^https:\/\/gateway(?:[.-][a-z\d]+)*\.thegraph\.com\//;

/**
 * The URL at which The Graph's gateway serves a subgraph's id or a deployment's `Qm…` hash. It holds
 * no key: give that as `apiKey`.
 *
 * @example
 * createClient({ url: gatewayUrl(id), apiKey });
 *
 * @throws {TypeError} for any other text.
 */
export function gatewayUrl(id: string): string {
  const bare = String(id).trim();
  if (!isGatewayId(bare)) {
    // The text is not repeated, since it may be a key.
    throw new TypeError(
      "gatewayUrl takes a subgraph's id or a deployment's Qm… hash. Copy one from its page in Graph Explorer.",
    );
  }
  const kind = DEPLOYMENT_HASH.test(bare) ? "deployments" : "subgraphs";
  return `https://gateway.thegraph.com/api/${kind}/id/${bare}`;
}

/** Whether text is a subgraph's id, which is 32 bytes in base58, or a deployment's hash. */
export function isGatewayId(text: string): boolean {
  return SUBGRAPH_ID.test(text) || DEPLOYMENT_HASH.test(text);
}

/** Whether a request to `url` goes to The Graph's gateway, over TLS. */
export function isGateway(url: URL): boolean {
  return GATEWAY.test(`${url.origin}/`);
}
