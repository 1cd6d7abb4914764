// Uses each part of the library that a browser can, and gives what it found as JSON.
import {
  _,
  count,
  createClient,
  fromPlain,
  metadataOf,
  Schema,
  toPlain,
  watch,
} from "typed-subgraph";
import { rowsAcross } from "typed-subgraph/across";
import { history } from "typed-subgraph/history";
import { table, tables, toCsv } from "typed-subgraph/tables";
import { deserializeData, infiniteQueryOptions, serializeData } from "typed-subgraph/tanstack";
import { mockClient } from "typed-subgraph/testing";
import { paths, query, Swap } from "./dex.js";

const swaps = query((q) => q.swaps({ first: 2500, orderBy: "index" }, (s) => s.amount));
const sum = (rows: { amount: bigint }[]) => String(rows.reduce((all, it) => all + it.amount, 0n));

export async function tour(url: string) {
  const client = createClient({ url, rateLimit: 1000 });
  const { signal } = new AbortController();
  const result = await client.execute(swaps, { signal });

  const options = infiniteQueryOptions(client, swaps, { pageSize: 500 });
  const page = await options.queryFn({ signal, pageParam: null });
  const stored = deserializeData(JSON.parse(JSON.stringify(serializeData(page)))) as typeof page;
  const streamed = [...stored.data.swaps];
  for await (const row of client.rows(swaps, { signal, resume: stored.next! })) streamed.push(row);

  const watcher = watch(client, swaps, { signal });
  const watched = (await watcher.next()).value!;
  await watcher.return();

  const columns = { amount: paths.Query.swaps({ first: 2500, orderBy: "index" }).amount };
  const [rows] = await tables([[client, columns]], { signal });
  let csv = "";
  const index = paths.Query.swaps({ first: 2, orderBy: "index" }).index;
  for await (const chunk of toCsv(await table(client, { index }))) csv += chunk;

  const merged = [];
  for await (const { row } of rowsAcross({ client }, swaps, { signal })) merged.push(row);
  const past = [];
  for await (const { data } of history(client, swaps, { at: [64], signal }))
    past.push(...data.swaps);

  const schema = await Schema.fromUrl(url, { signal });
  const untyped = schema.query(_.swaps({ first: 2500, orderBy: "index" }, _.amount));
  const dynamic = (await client.execute(untyped)) as typeof result;

  const stopped = new AbortController();
  const call = client
    .execute(swaps, { signal: stopped.signal })
    .catch((error: Error) => error.name);
  stopped.abort();

  const mocked = await mockClient([[swaps, result]]).execute(swaps, { signal });
  const lists = [result, watched, mocked, fromPlain(swaps, toPlain(result))].map((it) => it.swaps);
  return {
    sums: [...lists, streamed, rows, merged, past, dynamic.swaps].map(sum),
    areEntities: [...lists, streamed].every((it) => it[0] instanceof Swap),
    block: metadataOf(result).block!.number,
    count: await count(client, paths.Query.swaps({ where: { side: "Buy" } }), { signal }),
    csv,
    stopped: await call,
  };
}
