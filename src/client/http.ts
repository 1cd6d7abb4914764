/** The part of the standard `fetch` that a client uses. */
export type Fetch = (url: string, init: RequestInit) => Promise<Response>;
