// Streams a Relay connection, whose paginator is not that of subgraphs.
import { _, createClient, Schema } from "typed-subgraph";

export async function titles(url: string) {
  const schema = await Schema.fromUrl(url);
  const issues = schema.query(_.issues({ first: Infinity }, _.nodes(_.title)));
  const found = [];
  for await (const { title } of createClient({ url }).rows(issues)) found.push(title);
  return found;
}
