// A Cloudflare Worker that keeps its clients at module scope.
import { createClient, type Client } from "typed-subgraph";
import { query } from "./dex.js";
import { tour } from "./tour.js";

declare const SUBGRAPH_URL: string;

const clients: Record<string, Client> = {
  "/plain": createClient({ url: SUBGRAPH_URL }),
  "/limited": createClient({ url: SUBGRAPH_URL, rateLimit: 25 }),
};

export default {
  async fetch(request: Request): Promise<Response> {
    const { pathname, searchParams } = new URL(request.url);
    if (pathname === "/tour") return Response.json(await tour(SUBGRAPH_URL));
    const client = clients[pathname];
    if (!client) return new Response(null, { status: 404 });
    const where = { index: Number(searchParams.get("index")) };
    return Response.json(await client.execute(query((q) => q.swaps({ where }, (s) => s.amount))));
  },
};
