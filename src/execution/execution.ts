import { allowsErrors, Pins, takeSightings, type Pinned } from "../blocks/pins.js";
import { skipStrategy } from "../pagination/skip.js";
import { parallelStrategy } from "../pagination/strategies.js";
import type {
  Delivery,
  PageRequest,
  PaginationStrategy,
  Paginator,
  ServerLimits,
  Warning,
} from "../pagination/strategy.js";
import { printRequest, printSelections, type GraphQLRequest } from "../query/print.js";
import { responseKey, withVariables, type Document, type Field } from "../query/tree.js";
import { watchAddresses, type AddressWatch } from "./addresses.js";
import {
  CHECKPOINT_VERSION,
  digest,
  objectionTo,
  type Checkpoint,
} from "../checkpoints/checkpoint.js";
import type { Arrival } from "./arrival.js";
import { compile, unprefixed, type Compiled } from "./compile.js";
import { errorOf, refusalOf, type GraphQLResponse } from "../errors/diagnose.js";
import { RequestError } from "../errors/errors.js";
import { withMetadata } from "../results/metadata.js";
import { checkCounts, type ExecutionOptions } from "./options.js";

/** How often a reorg or a new deployment may make a result start afresh. */
const RESTARTS = 2;

/** One run of a query, with no I/O: requests go out, responses come in, results are taken. */
export class Execution<Result> {
  /** Whether the last result has been taken. */
  done = false;
  /** The checkpoint of the last page that was taken. */
  checkpoint: Checkpoint | undefined;

  readonly #document: Document;
  readonly #options: ExecutionOptions<unknown>;
  readonly #delivery: Delivery;
  readonly #limits: ServerLimits;
  readonly #compiled: Compiled;
  readonly #warned = new Set<string>();
  readonly #advancedFrom: number[] = [];
  /** The requests in flight. One with no `page` only asks for the head. */
  readonly #sent = new Map<GraphQLRequest, { page?: PageRequest; pinned?: Pinned }>();
  #paginator!: Paginator;
  #pins: Pins | undefined;
  #addresses: AddressWatch | undefined;
  #deployment: string | undefined;
  #digest: string | undefined;
  #mustFindHead = false;
  #restarts = 0;
  #requests = 0;
  #taken = false;

  constructor(
    document: Document,
    options: ExecutionOptions<unknown>,
    delivery: Delivery,
    limits: ServerLimits,
  ) {
    checkCounts(options, { pageSize: 1, behind: 0, atLeast: 0 });
    this.#document = document;
    this.#options = options;
    this.#limits = limits;
    this.#compiled = compile(withVariables(document, options.variables), options.transforms ?? []);
    // The pages of several documents have to line up, for a transform to join them.
    const several = new Set(this.#compiled.parts.values()).size > 1;
    this.#delivery = several && delivery !== "result" ? "aligned" : delivery;
    this.checkpoint = options.resume;
    const objection = options.resume && objectionTo(options.resume, this.#identify());
    if (objection) throw new RequestError("bad-checkpoint", `The checkpoint ${objection}`);
    this.#start();
  }

  /** The list rows that have arrived. */
  get rows(): number {
    return this.#paginator.rows ?? 0;
  }

  /** A request to send now, or `undefined` when there is none until a response or a `take`. */
  next(): GraphQLRequest | undefined {
    const pins = this.#pins;
    // Until the block is known, a second request could read another one.
    const learning = [...this.#sent.values()].some(({ pinned }) =>
      [...(pinned?.metas.values() ?? [])].some((pin) => !pins!.blocks.has(pin)),
    );
    if (learning || this.done) return undefined;
    const page = this.#mustFindHead ? undefined : this.#paginator.next();
    if (!page && !this.#mustFindHead) return undefined;
    const pinned = pins?.apply((page?.selections ?? []) as Field[]);
    const selections = pinned?.fields ?? page!.selections;
    const request = printRequest({ ...this.#document.operation, variables: [], selections });
    this.#sent.set(request, { page, pinned });
    this.#requests++;
    return request;
  }

  /** Takes a response. If it throws a `RequestError`, the request may be sent again or recovered. */
  receive(request: GraphQLRequest, response: GraphQLResponse, arrival: Arrival = {}): void {
    const sent = this.#sent.get(request);
    if (!sent) return; // from before a fresh start
    const { page, pinned } = sent;
    const fields = (page?.selections ?? []) as Field[];
    const data = { ...response.data };
    const sightings = pinned ? takeSightings(pinned, data) : [];
    const whole = sightings && fields.every((field) => Object.hasOwn(data, responseKey(field)));

    const error = errorOf({ ...response, data: response.data && data });
    if (error && !(error.code === "indexing-error" && whole && fields.some(allowsErrors)))
      throw error;
    if (!whole)
      throw new RequestError("bad-response", "The response lacks fields that were asked for");
    if (error)
      this.warn({
        code: "indexing-error",
        message: "The subgraph has failed, so rows may be missing.",
      });

    for (const sighting of sightings) {
      const { blocks, constraint = { number_gte: 0 } } = this.#pins!;
      if (!sighting.pin && !blocks.has("") && "number_gte" in constraint)
        arrival.checkHead?.(sighting);
    }
    for (const { pin, block, deployment } of sightings) {
      if (deployment !== (this.#deployment ??= deployment)) {
        const change = `from ${this.#deployment} to ${deployment}`;
        throw new RequestError(
          "deployment-changed",
          `The deployment changed ${change}. Start again`,
        );
      }
      const pins = this.#pins!;
      if (!page) pins.constraint = { number: Math.max(block.number - this.#options.behind!, 0) };
      else if (!pins.blocks.has(pin)) pins.blocks.set(pin, block);
    }
    this.#sent.delete(request);
    this.#mustFindHead = false;
    if (page) this.#paginator.receive(page, data);
  }

  /** Tries another way round a request that failed. After `true`, the request is forgotten. */
  recover(request: GraphQLRequest, error: RequestError, elapsed?: number): boolean {
    const sent = this.#sent.get(request);
    if (!sent) return true;
    const refusal = refusalOf(error);
    if (refusal && sent.page) {
      const { kind, limit } = refusal;
      if (kind !== "timeout") this.#limits[kind] = Math.min(this.#limits[kind] ?? Infinity, limit!);
      return (
        !!this.#paginator.retry?.(sent.page, { ...refusal, elapsed }) && this.#sent.delete(request)
      );
    }
    if (error.code === "pruned") return this.#advance();
    const moved = error.code === "reorg" || error.code === "deployment-changed";
    if (!moved || this.#taken || this.#options.resume || this.#restarts++ >= RESTARTS) return false;
    this.#start();
    return true;
  }

  /** The next result or page, or `undefined` when it has not arrived yet. */
  take(): Result | undefined {
    const page = this.done || this.#mustFindHead ? undefined : this.#paginator.take();
    if (!page) return undefined;
    const { data, last, position, continued = [] } = page;
    this.done = last;
    this.#addresses?.see(data);
    if (last && !this.#options.resume) this.#addresses?.warnings().forEach((it) => this.warn(it));
    if (page.empty && this.#taken) return undefined;
    this.#taken = true;

    const result = this.#compiled.load(data);
    const blocks = this.#pins?.blocks ?? new Map<string, never>();
    const deployment = this.#deployment;
    if (position !== undefined) {
      const query = this.#identify();
      this.checkpoint = {
        version: CHECKPOINT_VERSION,
        query,
        deployment,
        blocks: [...blocks],
        position,
      };
    }
    return withMetadata(result, {
      requests: this.#requests,
      ...(deployment && { block: blocks.get("") ?? [...blocks.values()][0], deployment }),
      ...(this.#delivery !== "result" && { checkpoint: this.checkpoint, continued, last }),
      ...(this.#advancedFrom.length && { advancedFrom: [...this.#advancedFrom] }),
      ...(this.#warned.has("indexing-error") && { hasIndexingErrors: true }),
    }) as Result;
  }

  #start(): void {
    const { schema, operation } = this.#document;
    const { fields, parts } = this.#compiled;
    const { resume, pagination, pageSize, block, behind, atLeast } = this.#options;
    const isQuery = operation.kind === "query";
    if (operation.kind === "subscription") {
      throw new TypeError("A client cannot run a subscription. Use watch with a query.");
    }
    this.#sent.clear();
    this.#deployment = resume?.deployment;
    if (schema.isSubgraph && isQuery) {
      const given =
        typeof block === "object" || block === undefined ? block : { number: Number(block) };
      const pinned = resume?.blocks.find(([pin]) => !pin)?.[1].number;
      if (given && "number" in given && (pinned ?? given.number) !== given.number) {
        throw new RequestError(
          "bad-checkpoint",
          `The checkpoint is at block ${pinned}. Leave block out`,
        );
      }
      const least =
        atLeast === undefined ? undefined : { number_gte: Number(atLeast) + (behind ?? 0) };
      this.#pins = new Pins(schema, given ?? least, resume?.blocks);
      this.#mustFindHead = !!behind && !given && !resume;
      this.#addresses = watchAddresses(schema, fields);
    } else if (block !== undefined) {
      throw new TypeError("Only a query on a subgraph can be pinned to a block.");
    }
    const standard = schema.isSubgraph ? parallelStrategy : skipStrategy;
    const strategy =
      pagination ?? (schema.bindings.pagination as PaginationStrategy | undefined) ?? standard;
    this.#paginator = (isQuery ? strategy : skipStrategy).start({
      schema,
      fields,
      partOf: (field) => parts.get(field) ?? 0,
      delivery: this.#delivery,
      pageSize: pageSize ?? strategy.pageSize ?? 1000,
      limits: this.#limits,
      resume: resume?.position,
      warn: (warning) => this.warn(warning),
    });
  }

  /** Leaves a pruned block for the head. A block that never answered is not left, or this could loop. */
  #advance(): boolean {
    const pins = this.#pins;
    const left = pins?.blocks.get("");
    if (this.#options.onPruned !== "advance" || !left || !this.#paginator.rebase) return false;
    if (this.#advancedFrom.includes(left.number)) return false;
    this.#advancedFrom.push(left.number);
    const message = `Block ${left.number} was pruned, so the rest is read at a newer block.`;
    this.warn({ code: "block-advanced", message });
    pins!.blocks.delete("");
    pins!.constraint = undefined;
    this.#mustFindHead = !!this.#options.behind;
    this.#sent.clear();
    this.#paginator.rebase();
    return true;
  }

  #identify(): string {
    return (this.#digest ??= digest(printSelections(this.#compiled.fields)));
  }

  /** Passes a warning on, once. */
  warn(given: Warning): void {
    const { path, message } = given;
    const warning = path
      ? { ...given, path: unprefixed(path), message: unprefixed(message) }
      : given;
    const key = warning.code + (warning.path ?? "");
    if (this.#warned.has(key)) return;
    this.#warned.add(key);
    const { onWarning = ({ message }) => console.warn(`typed-subgraph: ${message}`) } =
      this.#options;
    onWarning(warning);
  }
}
