// A small Relay API: a shelf of books, each with notes.
import { buildSchema } from "graphql";
import { connection, serve } from "./server.js";

export const range = (length) => [...Array(length).keys()];
export const numbered = (length, make = () => ({})) =>
  range(length).map((n) => ({ n, id: `${n}`, ...make(n) }));
export const all = { first: Infinity };

export const SDL = `
  type PageInfo { hasNextPage: Boolean! hasPreviousPage: Boolean! startCursor: String endCursor: String }
  interface Node { id: ID! }
  type Book implements Node { id: ID! n: Int! notes(first: Int after: String): Notes! }
  type Note { n: Int! replies(first: Int after: String): Notes! }
  type BookEdge { cursor: String! node: Book! }
  type Books { edges: [BookEdge!]! nodes: [Book!]! pageInfo: PageInfo! totalCount: Int! }
  type Notes { nodes: [Note!]! pageInfo: PageInfo! }
  type Shelf { name: String! books(first: Int after: String last: Int): Books! }
  type Query { shelf: Shelf notes(first: Int after: String): Notes! node(id: ID!): Node }
  type Mutation { add(n: Int!): Book! }
`;

export const notesOf = (n) => (n % 50 === 3 ? 230 : n % 3);
export const notes = (length) =>
  connection(
    numbered(length, () => ({ replies: connection(numbered(101), 100) })),
    100,
  );
const books = numbered(250, (n) => ({ __typename: "Book", notes: notes(notesOf(n)) }));
export const library = (changes) =>
  serve(buildSchema(SDL), {
    shelf: () => ({ name: "all", books: connection(books, 100) }),
    notes: notes(120),
    node: ({ id }) => books[id],
    add: ({ n }) => books[n],
    ...changes,
  });
