// Streams the rows of a query's text with the built package, and drops them.
//   node stream.js URL TEXT
import { createClient, Schema } from "../../dist/index.js";
import { parse } from "../../dist/parse/index.js";

const [url, text] = process.argv.slice(2);
let rows = 0;
for await (const row of createClient({ url }).rows(parse(await Schema.fromUrl(url), text))) {
  if (row.id) rows++;
}
console.log(rows);
