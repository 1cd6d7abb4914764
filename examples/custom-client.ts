// A client of your own, on axios. Validation, pagination and decoding do no I/O, so they all carry over.
import axios from "axios";
import {
  INTROSPECTION_QUERY,
  Schema,
  startQuery,
  type GraphQLRequest,
  type GraphQLResponse,
  type Query,
  type ServerLimits,
} from "typed-subgraph";

export function axiosClient(url: string) {
  const post = async (body: GraphQLRequest) => (await axios.post<GraphQLResponse>(url, body)).data;
  const limits: ServerLimits = {}; // the server's caps, learnt once for all queries

  return {
    schema: async () => Schema.fromRaw(await post({ query: INTROSPECTION_QUERY })),

    async execute<Result>(query: Query<Result, object>, variables: object = {}): Promise<Result> {
      const run = startQuery(query, { variables, limits });
      for (;;) {
        const result = run.take();
        if (result) return result;
        const request = run.next()!;
        run.receive(request, await post(request));
      }
    },
  };
}
