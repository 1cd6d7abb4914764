import { join } from "node:path";
import { loadSchema } from "typed-subgraph/codegen";
import { exchangeFolder } from "../graph-node/build.js";

/** The example subgraph's API, as graphql-js holds it. It needs no server. */
export const { schema: exchangeSchema } = await loadSchema(join(exchangeFolder, "schema.graphql"));
