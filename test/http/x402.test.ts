import { inspect } from "node:util";
import { ExactEvmScheme } from "@x402/evm";
import { wrapFetchWithPaymentFromConfig } from "@x402/fetch";
import { generatePrivateKey, privateKeyToAccount } from "viem/accounts";
import { verifyTypedData } from "viem/utils";
import { expect, onTestFinished, test, vi } from "vitest";
import { createTransport } from "typed-subgraph/node";
import { failureOf } from "../support/failure.js";
import { withProxy } from "../support/proxy.js";
import { describeWithServer, stack } from "../support/stack.js";
import { ids, idsOf, KEY, one, quick, some } from "./fixtures.js";

const account = privateKeyToAccount(generatePrivateKey());
const price = {
  scheme: "exact",
  network: "eip155:84532",
  amount: "40",
  asset: "0x036CbD53842c5426634e7929541eC2318f3dCF7e",
  payTo: `0x${"11".repeat(20)}`,
  maxTimeoutSeconds: 60,
  extra: { name: "USDC", version: "2" },
};

/** Whether a `Payment-Signature` holds the account's signed transfer of the price. */
function isPaid(header) {
  const { authorization, signature } = JSON.parse(atob(header)).payload;
  const fields =
    "address from,address to,uint256 value,uint256 validAfter,uint256 validBefore,bytes32 nonce";
  return verifyTypedData({
    address: account.address,
    domain: { ...price.extra, chainId: 84532, verifyingContract: price.asset },
    types: {
      TransferWithAuthorization: fields
        .split(",")
        .map((it) => ({ type: it.split(" ")[0], name: it.split(" ")[1] })),
    },
    primaryType: "TransferWithAuthorization",
    message: { ...authorization, to: price.payTo, value: price.amount },
    signature,
  });
}

/** Demands a payment, and then passes the request on or gives `reply`. */
const tollgate =
  (reply?) =>
  async ({ headers }) => {
    if (headers["payment-signature"] && (await isPaid(headers["payment-signature"]))) return reply;
    const demand = { x402Version: 2, resource: { url: "/" }, accepts: [price] };
    return { status: 402, headers: { "payment-required": btoa(JSON.stringify(demand)) } };
  };
const payments = ({ requests }) => requests.filter(({ headers }) => headers["payment-signature"]);

function paying(signer, network = price.network) {
  vi.stubEnv("no_proxy", "127.0.0.1");
  const transport = createTransport();
  onTestFinished(() => (vi.unstubAllEnvs(), transport.close()));
  const schemes = [{ network, client: new ExactEvmScheme(signer) }];
  return wrapFetchWithPaymentFromConfig(transport, { schemes });
}

describeWithServer("@x402/fetch around the transport", () => {
  test("pays once for each request of a paged query", () =>
    withProxy(stack.standard, tollgate(), async (proxy) => {
      expect(idsOf(await quick(proxy.url, { fetch: paying(account) }).execute(some))).toEqual(ids);
      expect(payments(proxy).length).toBeGreaterThan(1);
      expect(proxy.requests).toHaveLength(2 * payments(proxy).length);
    }));

  test("pays for errors no more often than maxRequests", () =>
    withProxy(
      stack.standard,
      tollgate({ body: { errors: [{ message: "no indexers found" }] } }),
      async (proxy) => {
        const error = await failureOf(
          quick(proxy.url, { fetch: paying(account), maxRequests: 2 }).execute(one),
        );
        expect([error.code, payments(proxy).length]).toEqual(["budget", 2]);
      },
    ));

  test("is not asked again after a refused signature, or a network that it lacks", () =>
    withProxy(stack.standard, tollgate(), async ({ url, requests }) => {
      const signTypedData = () => Promise.reject(new Error("User rejected the request."));
      for (const [fetch, words] of [
        [paying({ ...account, signTypedData }), "User rejected"],
        [paying(account, "eip155:1"), "No network"],
      ]) {
        const error = await failureOf(quick([url, url], { fetch }).execute(one));
        expect([error.name, error.message]).toEqual(["Error", expect.stringContaining(words)]);
      }
      expect(requests).toHaveLength(2);
    }));

  test("is asked again after the network's fault", () =>
    withProxy(
      stack.standard,
      (request, { index }) => (index ? tollgate()(request) : { fault: "reset" }),
      async ({ url }) =>
        expect(idsOf(await quick(url, { fetch: paying(account) }).execute(one))).toEqual([ids[0]]),
    ));

  test("hangs up when the client times out", () =>
    withProxy(
      stack.standard,
      () => ({ fault: "hang" }),
      async (proxy) => {
        const client = quick(proxy.url, { fetch: paying(account), timeout: 200, retries: 0 });
        expect((await failureOf(client.execute(one))).code).toBe("timeout");
        await expect.poll(() => proxy.inFlight).toBe(0);
      },
    ));
});

test("a wrapper's own error is thrown as it is, unless it holds the key", async () => {
  const throwing = (error) =>
    failureOf(quick("/", { apiKey: KEY, fetch: () => Promise.reject(error) }).execute(one));
  const refusal = Object.assign(new TypeError("The wallet is locked"), { code: 4001 });
  expect(await throwing(refusal)).toBe(refusal);
  const copy = await throwing(Object.assign(new Error("Refused"), { config: { headers: [KEY] } }));
  expect([copy.message, inspect(copy, { depth: null }).includes(KEY)]).toEqual(["Refused", false]);
});

test.each([
  new TypeError("Failed to fetch"),
  new TypeError("Load failed"),
  new TypeError("NetworkError when attempting to fetch resource."),
  new TypeError("Network request failed"),
  new Error("Network connection lost."),
  Object.assign(new Error("Unable to connect."), { code: "ConnectionRefused" }),
  Object.assign(new Error("read failed"), { code: "ECONNRESET" }),
])("a fetch's %s is the network's fault", async (thrown) => {
  const fetch = vi.fn(() => Promise.reject(thrown));
  const error = await failureOf(quick("/", { fetch, retries: 1 }).execute(one));
  expect([error.code, fetch.mock.calls.length]).toEqual(["network", 2]);
});
