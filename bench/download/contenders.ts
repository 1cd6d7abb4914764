import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { model } from "../../test/graph-node/model.js";
import { postJson } from "../../test/graph-node/post.js";
import { sizes } from "../../test/graph-node/sizes.js";
import { FIELDS, type Job } from "./jobs.js";

type Row = { id: string };

/** Loads a contender's code, and gives the function to time. */
type Contender = (job: Job, url: string) => Promise<() => Promise<Row[]>>;

/** Where `graphclient build` has put graph-client's artifacts. */
export const graphClientFolder = join(import.meta.dirname, "../build/graph-client");

const fields = FIELDS.join(" ");

async function ask(url: string, query: string, variables?: object): Promise<Record<string, Row[]>> {
  return (await postJson<{ data: Record<string, Row[]> }>(url, { query, variables })).data;
}

export const CONTENDERS = {
  /** The loop that The Graph's docs recommend. It decodes nothing. */
  loop: async (job, url) => async () => {
    const query = `query ($after: ${job.list === "swaps" ? "Bytes" : "String"}) {
      rows: ${job.list}(first: 1000, where: { id_gt: $after }) { ${fields} }
    }`;
    const rows: Row[] = [];
    for (let page; !page || (page.length === 1000 && rows.length < job.rows); rows.push(...page)) {
      page = (await ask(url, query, { after: rows.at(-1)?.id ?? "" })).rows;
    }
    return rows;
  },

  /** What the server allows: pages at ids known beforehand, five a request, six requests in flight. */
  async floor(_, url) {
    const ids = model(sizes.bench)
      .swaps.map(({ id }) => id)
      .sort();
    const queries = Array.from({ length: ids.length / 5000 }, (_, request) => {
      const pages = [0, 1, 2, 3, 4].map((page) => {
        const start = ids[(5 * request + page) * 1000];
        return `page${page}: swaps(first: 1000, where: { id_gte: "${start}" }) { ${fields} }`;
      });
      return `{ ${pages.join(" ")} }`;
    });
    ids.length = 0;
    return async () => {
      const pages: Row[][] = [];
      const work = async () => {
        while (queries.length) pages.push(...Object.values(await ask(url, queries.shift()!)));
      };
      await Promise.all(Array.from({ length: 6 }, work));
      return pages.flat();
    };
  },

  async "typed-subgraph"({ list, rows: first, orderBy, nested, stream }, url) {
    const { createClient } = await import("typed-subgraph");
    const { query, Swap } = await import("../../generated/dex.js");
    return async () => {
      const client = createClient({ url });
      if (list === "transfers") {
        const all = query((q) => q.transfers({ first }, (t) => t.id.index.timestamp.amount.sender));
        return (await client.execute(all)).transfers;
      }
      const swap = Swap.select((s) => s.id.index.timestamp.amount.sender);
      if (!nested) {
        const flat = query((q) => q.swaps({ first, orderBy }, swap));
        if (!stream) return (await client.execute(flat)).swaps;
        const rows: Row[] = [];
        for await (const row of client.rows(flat)) rows.push(row);
        return rows;
      }
      const all = query((q) => q.pools({ first }, (p) => p.id.swaps({ first }, swap)));
      return (await client.execute(all)).pools.flatMap((pool) => pool.swaps);
    };
  },

  /** With its automatic pagination. Its endpoint is the one that it was built for. */
  async "graph-client"({ list, rows, orderBy, nested }) {
    const artifacts = pathToFileURL(join(graphClientFolder, ".graphclient/index.mjs"));
    const { execute, getBuiltGraphClient } = await import(artifacts.href);
    await getBuiltGraphClient();
    const args = `first: ${Math.min(rows, 100_000)} ${orderBy ? `orderBy: ${orderBy}` : ""}`;
    const selection = `${list}(${args}) { ${fields} }`;
    return async () => {
      const text = nested ? `{ pools(first: 3000) { id ${selection} } }` : `{ ${selection} }`;
      const { data, errors } = await execute(text, {});
      if (errors) throw new Error(errors[0].message);
      return nested ? data.pools.flatMap((pool: { swaps: Row[] }) => pool.swaps) : data[list];
    };
  },
} satisfies Record<string, Contender>;
