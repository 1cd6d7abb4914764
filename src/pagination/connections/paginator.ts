import { objectsIn } from "../../query/wire.js";
import { refuseAll } from "../skip.js";
import { PaginationError, type Page, type PageRequest, type Paginator } from "../strategy.js";
import type { WireObject } from "../../query/wire.js";
import { collectFields } from "../../query/collect.js";
import { HIDDEN, responseKey, type Field, type Selection } from "../../query/tree.js";
import { fieldOf, type NamedType } from "../../schema/model.js";
import { appendPage, dropRows, type Listing } from "./page-info.js";
import {
  byId,
  countOf,
  PAGE_INFO,
  pageOf,
  prepare,
  ROOT,
  rowKeys,
  through,
  type Context,
  type Way,
} from "./requests.js";

/** Where an object stands. Without a `way`, no request can reach it again. */
interface Place {
  readonly path: string;
  readonly way: Way | undefined;
  /** Whether its lists must be whole before it is handed over. */
  readonly whole: boolean;
}

/** A connection of one parent. `place` is the parent's, with the connection's own path. */
interface Connection extends Place, Listing {
  readonly on: NamedType;
  left: number;
  cursor?: unknown;
  readonly seen: Set<unknown>;
}

/** By path: the rows that a stream still wants, and the cursor that they follow. */
type Position = Record<string, readonly [left: number, cursor: unknown]>;

/** Follows cursors. A connection outside any list is handed over a page at a time. */
export class ConnectionPaginator implements Paginator {
  rows = 0;
  readonly #context: Context;
  readonly #root: NamedType;
  readonly #marks: Position;
  readonly #data: WireObject = {};
  readonly #streams: Connection[] = [];
  /** The requests to send, and those in flight, each with what takes its response. */
  readonly #waiting: [PageRequest, (data: WireObject) => void][] = [];
  readonly #sent = new Map<PageRequest, (data: WireObject) => void>();

  constructor(context: Context) {
    const { schema, fields, partOf, resume, delivery } = context;
    this.#context = context;
    this.#root = schema.type(schema.compact.query);
    this.#marks = (resume ?? {}) as Position;
    for (const part of new Set(fields.map(partOf))) {
      const own = fields.filter((field) => partOf(field) === part);
      const selections = this.#resumed(prepare(context, this.#root, own), "");
      refuseAll(selections, context.dialect.name, "only rows that run forwards have pages");
      this.#waiting.push([
        { selections },
        (data) => {
          Object.assign(this.#data, data);
          this.#adopt(data, this.#root, own, { path: "", way: ROOT, whole: delivery === "result" });
        },
      ]);
    }
  }

  next(): PageRequest | undefined {
    const [request, accept] = this.#waiting.shift() ?? [];
    if (request) this.#sent.set(request, accept!);
    return request;
  }

  receive(request: PageRequest, data: WireObject): void {
    this.#sent.get(request)!(data);
    this.#sent.delete(request);
  }

  take(): Page | undefined {
    if (this.#waiting.length || this.#sent.size) return undefined;
    const streams = this.#streams;
    if (!streams.length) return { data: this.#data, last: true };
    const data = structuredClone(this.#data);
    const empty = streams.every(({ value, keys }) => !objectsIn(value[keys[0]!]).length);
    const position = Object.fromEntries(
      streams.map((it) => [it.path, [it.left, it.cursor ?? null]]),
    );
    for (const stream of streams) {
      for (const key of stream.keys) stream.value[key] = [];
      if (stream.left) this.#continue(stream);
    }
    return { data, empty, position, last: !this.#waiting.length };
  }

  /** Starts each stream at its mark. A finished one must still be asked for, and its row is dropped. */
  #resumed(selections: readonly Selection[], above: string): Selection[] {
    return (selections as readonly Field[]).map((node) => {
      const path = node.kind === "field" ? `${above}${responseKey(node)}` : undefined;
      const mark = path && Object.hasOwn(this.#marks, path) && this.#marks[path]!;
      if (mark) return pageOf(this.#context, node, mark[0] || 1, mark[1] ?? undefined);
      return { ...node, selections: this.#resumed(node.selections, path ? `${path}.` : above) };
    });
  }

  /** Finds the connections in an object that has arrived. */
  #adopt(
    object: WireObject,
    declared: NamedType,
    selections: readonly Selection[],
    place: Place,
    isRow = false,
  ): void {
    const { schema } = this.#context;
    const actual = declared.kind === "type" ? declared : schema.type(object.__typename as string);
    const on = actual.kind === "type" ? actual : declared;
    const way = isRow || !place.way ? byId(schema, on, object) : place.way;
    for (const [key, node] of collectFields(schema, on.name, selections)) {
      const [field, value] = [node as Field, object[key]];
      if (!field.selections.length || !value) continue;
      const member = fieldOf(on, field.name)!;
      const here = { path: place.path + key, way, whole: place.whole || key.startsWith(HIDDEN) };
      const keys = rowKeys(this.#context, member, field);
      if (keys.length) {
        this.#open({
          ...here,
          field,
          on,
          keys,
          value: value as WireObject,
          left: 0,
          seen: new Set(),
        });
        continue;
      }
      const isList = Array.isArray(value);
      const type = schema.type(member.type);
      for (const inner of objectsIn(isList ? value.flat(Infinity) : value).filter(Boolean)) {
        const name = type.kind === "type" ? type.name : (inner.__typename as string);
        const next = {
          path: `${here.path}.`,
          way: way && through(way, field, name),
          whole: here.whole || isList,
        };
        this.#adopt(inner, type, field.selections, next, isList);
      }
    }
  }

  #open(connection: Connection): void {
    const { path, field, value, whole } = connection;
    const mark = !whole && Object.hasOwn(this.#marks, path) ? this.#marks[path] : undefined;
    const count = mark?.[0] ?? countOf(this.#context, field);
    if (!whole) this.#streams.push(connection);
    if (mark && !count) dropRows(connection, mark[1]);
    if (count === undefined && (value[PAGE_INFO] as WireObject).hasNextPage) {
      const remedy = `Pass ${this.#context.dialect.count}: Infinity for all of its rows.`;
      const message = `${path} was cut short by the server's default. ${remedy}`;
      this.#context.warn({ code: "truncated-list", path, message });
    }
    connection.left = count ?? 0;
    this.#advance(connection, value);
  }

  /** Moves a connection past a page, which may be its own object. */
  #advance(connection: Connection, page: WireObject): void {
    const { path, field, on, keys, whole, seen } = connection;
    const { hasNextPage, endCursor } = page[PAGE_INFO] as WireObject;
    const { length } = objectsIn(page[keys[0]!]);
    const type = this.#context.schema.type(fieldOf(on, field.name)!.type);
    this.rows += length;
    this.#adopt(page, type, field.selections, { path: `${path}.`, way: undefined, whole: true });
    connection.left = hasNextPage ? Math.max(connection.left - length, 0) : 0;
    connection.cursor = endCursor;
    if (!connection.left) return;
    if (endCursor === null || seen.size === seen.add(endCursor).size) {
      this.#fail(path, "the server repeated a page. Try again, or use another endpoint.");
    }
    if (whole) this.#continue(connection);
  }

  #continue(connection: Connection): void {
    const { path, field, on, value, left, cursor, way } = connection;
    if (!way) {
      this.#fail(
        path,
        `no root field finds a ${on.name} by its id. Ask for one page, or raise pageSize.`,
      );
    }
    const [prepared] = prepare(this.#context, on, [field]) as [Field];
    const accept = (data: WireObject): void => {
      const page = way.find(data)?.[responseKey(field)] as WireObject | undefined;
      if (!page) this.#fail(path, "its parent is gone. Start again.");
      // A stream's last page has been handed over, and this one takes its place.
      if (connection.whole) appendPage(connection, page);
      else Object.assign(value, page);
      this.#advance(connection, page);
    };
    this.#waiting.push([
      { selections: [way.to(pageOf(this.#context, prepared, left, cursor))] },
      accept,
    ]);
  }

  #fail(path: string, reason: string): never {
    throw new PaginationError(path, this.#context.dialect.name, reason);
  }
}
