// Resumes a download in a process of its own, and prints each page with its `continued`.
import { createClient, metadataOf } from "typed-subgraph";
import { nested } from "./nested-query.js";

const [url, checkpoint] = process.argv.slice(2);
for await (const page of createClient({ url }).pages(nested, { resume: JSON.parse(checkpoint) })) {
  console.log(JSON.stringify({ page, continued: metadataOf(page).continued }));
}
