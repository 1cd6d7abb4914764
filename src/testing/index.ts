export type { Answer, Answers, Fixture } from "./answers.js";
export { mockClient, type MockOptions } from "./mock-client.js";
