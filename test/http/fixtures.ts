import { createClient } from "typed-subgraph";
import { query } from "../../generated/dex.js";
import { model } from "../graph-node/model.js";

/** The first 400 swaps, as a query and as the model has them. */
export const some = query((q) => q.swaps({ first: 400 }, (s) => s.id));
export const ids = model()
  .swaps.map(({ id }) => id)
  .sort()
  .slice(0, 400);
export const one = query((q) => q.swaps({ first: 1 }, (s) => s.id));
export const idsOf = ({ swaps }) => swaps.map(({ id }) => id);

export const KEY = "0123456789abcdef0123456789abcdef";

/** A proxy's reply with one GraphQL error. */
export const failure = (message) => ({ body: { errors: [{ message }] } });

/** A client that retries without a wait, and needs several requests for `some`. */
export const quick = (url, options?) =>
  createClient({ url, retryDelay: 1, pageSize: 40, ...options });

/** A proxy's hook that makes the real server's head an earlier block. */
export const laggingAt =
  (number) =>
  ({ body }, { forward }) =>
    forward({
      body: { query: body.query.replace(/_meta \{/, `_meta(block: {number: ${number}}) {`) },
    });
