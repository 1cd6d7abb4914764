import type { Client } from "../client/client-type.js";
import { routeOf } from "../paths/path.js";
import { extractData } from "../query/extract.js";
import { metadataOf, withMetadata } from "../results/metadata.js";
import { isComposite } from "../schema/model.js";
import { ValidationError } from "../selection/errors.js";
import { layOut } from "./columns.js";
import type { TableOptions } from "./table.js";
import type { Columns, Values } from "./types.js";

/** Reads just the values of each path, nested as its lists are. Sibling lists are welcome. */
export async function values<const Of extends Columns>(
  client: Client,
  paths: Of,
  options?: TableOptions,
): Promise<Values<Of>> {
  const { query, columns } = layOut([paths]);
  const names = Object.entries(paths).map(([name, path]) => {
    const { type } = routeOf(path)!;
    if (!type || !isComposite(type)) return name;
    throw new ValidationError(
      `${String(path)} ends at an object`,
      " Go on to a field, or use table.",
    );
  });
  const result = await client.execute(query, options);
  const found = columns[0]!.map(({ keys }) => extractData(result, keys));
  const named = Object.fromEntries(names.map((name, index) => [name, found[index]]));
  return withMetadata(Array.isArray(paths) ? found : named, metadataOf(result)) as Values<Of>;
}
