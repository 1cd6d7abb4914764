// Prints the tour of the subgraph that the first argument names, and then one row.
import process from "node:process";
import { createClient } from "typed-subgraph";
import { query } from "./dex.js";
import { tour } from "./tour.js";

const url = process.argv[2]!;
console.log(JSON.stringify(await tour(url)));
const first = query((q) => q.swaps({ first: 1, orderBy: "index" }, (s) => s.index.amount));
console.log((await createClient({ url }).execute(first)).swaps[0]);
