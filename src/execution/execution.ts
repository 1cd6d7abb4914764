import { allowsErrors, takeSightings, type Pinned } from "../blocks/pins.js";
import { DAMAGED, objectionTo, seal, type Checkpoint } from "../checkpoints/checkpoint.js";
import { digest } from "../checkpoints/digest.js";
import { errorOf, refusalOf, type GraphQLResponse } from "../errors/diagnose.js";
import { RequestError } from "../errors/errors.js";
import { hoistLongValues, weigh } from "../pagination/long-values.js";
import { skipStrategy } from "../pagination/skip.js";
import { parallelStrategy } from "../pagination/strategies.js";
import {
  BadPosition,
  PaginationError,
  type Delivery,
  type PageRequest,
  type PaginationStrategy,
  type Paginator,
  type ServerLimits,
  type Warning,
} from "../pagination/strategy.js";
import { printRequest, printSelections, type GraphQLRequest } from "../query/print.js";
import { HIDDEN, responseKey, withVariables, type Document, type Field } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import { withMetadata } from "../results/metadata.js";
import { timestampWarnings } from "../selection/timestamp-units.js";
import { watchAddresses, type AddressWatch } from "./addresses.js";
import type { Arrival } from "./arrival.js";
import { compile, type Compiled } from "./compile.js";
import { forgetOldCaps, learnCap } from "./limits.js";
import { checkCounts, type ExecutionOptions } from "./options.js";
import { badCheckpoint, Pinning } from "./pinning.js";
import { warnOnce } from "./warnings.js";

/** How often a reorg or a new deployment may make a result start afresh. */
const RESTARTS = 2;

/** A request in flight. One with no `page` only asks for the head. */
interface Sent {
  readonly page: PageRequest | undefined;
  readonly pinned: Pinned | undefined;
  readonly time: number;
}

/** One run of a query, with no I/O: requests go out, responses come in, results are taken. */
export class Execution<Result> {
  /** Whether the last result has been taken. */
  done = false;
  /** The checkpoint of the last page that was taken. */
  checkpoint: Checkpoint | undefined;
  /** Passes a warning on, once. */
  readonly warn: (warning: Warning) => void;

  readonly #document: Document;
  readonly #options: ExecutionOptions<unknown> & { readonly timeout?: number };
  readonly #delivery: Delivery;
  readonly #limits: ServerLimits;
  readonly #compiled: Compiled;
  readonly #strategy: PaginationStrategy;
  /** Whether a transform has made several documents, whose rows it joins by position. */
  readonly #isSplit: boolean;
  readonly #advancedFrom: number[];
  readonly #sent = new Map<GraphQLRequest, Sent>();
  #paginator!: Paginator;
  #pinning: Pinning | undefined;
  #addresses: AddressWatch | undefined;
  #digest: string | undefined;
  /** Why there can be no further request, after a response that did not say its block. */
  #unpinned: PaginationError | undefined;
  /** Whether the strategy has yet to read `resume`. One that never does would repeat rows. */
  #ignoresResume = false;
  #restarts = 0;
  #requests = 0;
  #taken = false;
  #hasIndexingErrors = false;

  constructor(
    document: Document,
    options: ExecutionOptions<unknown>,
    delivery: Delivery,
    limits: ServerLimits,
  ) {
    checkCounts(options, { pageSize: 1, behind: 0, atLeast: 0 });
    const { schema, operation } = document;
    const { resume, pagination = schema.bindings.pagination as PaginationStrategy } = options;
    if (operation.kind === "subscription") {
      throw new TypeError("A client cannot run a subscription. Use watch with a query.");
    }
    const standard = schema.isSubgraph ? parallelStrategy : skipStrategy;
    this.#strategy = operation.kind === "query" ? (pagination ?? standard) : skipStrategy;
    this.#document = document;
    this.#options = options;
    this.#limits = limits;
    this.#compiled = compile(withVariables(document, options.variables), options.transforms ?? []);
    this.#isSplit = new Set(this.#compiled.parts.values()).size > 1;
    this.#delivery = this.#isSplit && delivery !== "result" ? "aligned" : delivery;
    this.warn = warnOnce(options.onWarning);

    const objection = resume && objectionTo(resume, this.#identify());
    if (objection) throw badCheckpoint(objection);
    this.checkpoint = resume;
    this.#advancedFrom = [...(resume?.advancedFrom ?? [])];
    timestampWarnings(schema, this.#compiled.fields).forEach((it) => this.warn(it));
    forgetOldCaps(limits);
    this.#start();
  }

  /** The list rows that have arrived. */
  get rows(): number {
    return this.#paginator.rows ?? 0;
  }

  /** A request to send now, or `undefined` when there is none until a response or a `take`. */
  next(): GraphQLRequest | undefined {
    // Until the block is known, a second request could read another one.
    const isLearning = [...this.#sent.values()].some(({ pinned }) =>
      [...(pinned?.metas.values() ?? [])].some((pin) => !pin.block),
    );
    if (isLearning || this.done) return undefined;
    const asksForHead = this.#pinning?.mustFindHead;
    const page = asksForHead ? undefined : this.#explained(() => this.#paginator.next());
    if (!page && !asksForHead) return undefined;
    if (this.#unpinned) throw this.#unpinned;

    const { schema, operation } = this.#document;
    const pinned = this.#pinning?.apply((page?.selections ?? []) as Field[]);
    const fields = pinned?.fields ?? page!.selections;
    const root = schema.type(schema.compact.query);
    const selections = operation.kind === "query" ? hoistLongValues(schema, root, fields) : fields;
    const request = printRequest({ ...operation, variables: [], selections });
    this.#sent.set(request, { page, pinned, time: performance.now() });
    this.#requests++;
    return request;
  }

  /** Takes a response. If it throws a `RequestError`, the request may be sent again or recovered. */
  receive(request: GraphQLRequest, response: GraphQLResponse, arrival: Arrival = {}): void {
    const sent = this.#sent.get(request);
    if (!sent) return; // from before a fresh start
    const { page, pinned, time } = sent;
    const fields = (page?.selections ?? []) as Field[];
    const data: WireObject = { ...response.data };
    const sightings = pinned ? takeSightings(pinned, data) : [];
    const missing = fields.map(responseKey).filter((key) => !Object.hasOwn(data, key));
    if (!sightings) missing.push(...pinned!.metas.keys());

    const error = errorOf({ ...response, data: response.data && data });
    const isAllowed = error?.code === "indexing-error" && fields.some(allowsErrors);
    if (error && (!isAllowed || missing.length)) throw error;
    if (missing.length) this.#tolerate(fields, missing, !sightings);
    this.#pinning?.see(sightings ?? [], arrival);
    if (error) {
      this.#hasIndexingErrors = true;
      const message = "The subgraph has failed, so rows may be missing.";
      this.warn({ code: "indexing-error", message });
    }
    const { elapsed = performance.now() - time } = arrival;
    if (page) this.#explained(() => this.#paginator.receive(page, data, elapsed));
    this.#sent.delete(request);
  }

  /** Tries another way round a request that failed. After `true`, the request is forgotten. */
  recover(request: GraphQLRequest, error: RequestError, elapsed?: number): boolean {
    const sent = this.#sent.get(request);
    if (!sent) return true;
    const { page, time } = sent;
    const refusal = refusalOf(error);
    if (refusal && page) {
      const timed = { ...refusal, elapsed: elapsed ?? performance.now() - time };
      const bytes = (): number => weigh({ kind: "json", type: "", value: request }).bytes;
      const retry = (): boolean => !!this.#paginator.retry?.(page, timed);
      return learnCap(this.#limits, refusal, bytes, retry) && this.#sent.delete(request);
    }
    if (error.code === "pruned") return this.#advance(error);
    return (error.code === "reorg" || error.code === "deployment-changed") && this.#restart();
  }

  /** The next result or page, or `undefined` when it has not arrived yet. */
  take(): Result | undefined {
    const page = this.done || this.#pinning?.mustFindHead ? undefined : this.#paginator.take();
    if (!page) return undefined;
    if (this.#ignoresResume) {
      throw badCheckpoint(`needs a strategy that resumes. Leave ${this.#strategy.name} out`);
    }
    const { data, last, position, continued = [] } = page;
    this.done = last;
    this.#addresses?.see(data);
    if (last && !this.#options.resume) this.#addresses?.warnings().forEach((it) => this.warn(it));
    if (page.empty && this.#taken) return undefined;
    this.#taken = true;

    const result = this.#compiled.load(data);
    const { deployment, block, stored: blocks = [] } = this.#pinning ?? {};
    const advanced = this.#advancedFrom.length && { advancedFrom: [...this.#advancedFrom] };
    if (position !== undefined) {
      this.checkpoint = seal({
        query: this.#identify(),
        deployment,
        blocks,
        ...advanced,
        position,
      });
    }
    return withMetadata(result, {
      requests: this.#requests,
      ...(deployment && { block, deployment }),
      ...(this.#delivery !== "result" && { checkpoint: this.checkpoint, continued, last }),
      ...advanced,
      ...(this.#hasIndexingErrors && { hasIndexingErrors: true }),
    }) as Result;
  }

  #start(): void {
    const { schema, operation } = this.#document;
    const { fields, parts } = this.#compiled;
    const { resume, pageSize, block, timeout } = this.#options;
    this.#sent.clear();
    if (schema.isSubgraph && operation.kind === "query") {
      this.#pinning = new Pinning(schema, fields, this.#options);
      this.#addresses = watchAddresses(schema, fields);
    } else if (block !== undefined) {
      throw new TypeError("Only a query on a subgraph can be pinned to a block.");
    }
    this.#ignoresResume = !!resume;
    const readResume = (): unknown => {
      this.#ignoresResume = false;
      return resume?.position;
    };
    this.#paginator = this.#explained(() =>
      this.#strategy.start({
        schema,
        fields,
        partOf: (field) => parts.get(field) ?? 0,
        delivery: this.#delivery,
        pageSize: pageSize ?? this.#strategy.pageSize ?? 1000,
        limits: this.#limits,
        timeout,
        get resume() {
          return readResume();
        },
        hasAdvanced: !!resume?.advancedFrom,
        mayAdvance: this.#options.onPruned === "advance",
        warn: this.warn,
      }),
    );
  }

  /** Starts afresh, if nothing has been handed over yet. */
  #restart(): boolean {
    if (this.#taken || this.#options.resume || this.#restarts++ >= RESTARTS) return false;
    this.#advancedFrom.length = 0;
    this.#start();
    return true;
  }

  /** Leaves a pruned block for the head. A block that never answered is not left, or this could loop. */
  #advance(error: RequestError): boolean {
    const left = this.#pinning?.number;
    if (this.#options.onPruned !== "advance" || !this.#paginator.rebase) return false;
    if (left === undefined || this.#advancedFrom.includes(left)) return false;
    if (this.#isSplit) {
      if (this.#options.block === undefined && this.#restart()) return true;
      error.message = `Block ${left} was pruned, and a split query cannot go on at a newer one: its halves would be of different rows. Run it without the split.`;
      return false;
    }
    this.#paginator.rebase();
    this.#pinning!.advance();
    this.#sent.clear();
    this.#advancedFrom.push(left);
    const message = `Block ${left} was pruned, so the rest is read at a newer block.`;
    this.warn({ code: "block-advanced", message });
    return true;
  }

  /** Lets a first response lack what the runtime adds, as a mock's does, unless paging needs that. */
  #tolerate(fields: readonly Field[], missing: readonly string[], lacksMeta: boolean): void {
    const keys = missing.join(", ");
    const isFirst = this.#requests === 1 && fields.length > 0 && !this.#options.resume;
    const isOurs = (key: string): boolean => key.startsWith(HIDDEN) || key === "_meta";
    const hasRest =
      missing.every(isOurs) && fields.some((it) => !missing.includes(responseKey(it)));
    if (!lacksMeta || !isFirst || !hasRest) {
      throw new RequestError(
        "bad-response",
        `The response lacks ${keys}, which the request asked for`,
      );
    }
    const reason =
      `the response lacks ${keys}, and paging needs the keys that start with ${HIDDEN}. A mock must ` +
      "give less than a page, or answer the request as it was sent. Or use typed-subgraph/testing.";
    this.#unpinned = new PaginationError(responseKey(fields[0]!), this.#strategy.name, reason);
  }

  /** Runs a step of the paginator, and puts the cause of a failure in its place where that is known. */
  #explained<T>(step: () => T): T {
    try {
      return step();
    } catch (error) {
      if (error instanceof BadPosition) throw badCheckpoint(error.message || DAMAGED);
      throw this.#unpinned ?? error;
    }
  }

  #identify(): string {
    return (this.#digest ??= digest(printSelections(this.#compiled.fields)));
  }
}
