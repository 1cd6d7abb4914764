import { collectFields } from "../../query/collect.js";
import { responseKey, type Field, type Selection } from "../../query/tree.js";
import type { WireObject } from "../../query/wire.js";
import { fieldOf, type NamedType } from "../../schema/model.js";
import type { Cost } from "../cost.js";
import { Sizer, type Caps } from "../sizer.js";
import { refuseAll } from "../skip.js";
import {
  BadPosition,
  PaginationError,
  type Page,
  type PageRequest,
  type Paginator,
  type Refusal,
} from "../strategy.js";
import { Connection, type Site } from "./connection.js";
import { rowKeys, type Context } from "./fields.js";
import { isInput, readPosition, type Mark } from "./marks.js";
import { costOf, firstPages } from "./requests.js";
import { byId, ROOT, through, type Way } from "./ways.js";

/** Where an object stands. It is outer if no list and no synthetic field is above it. */
interface Place {
  readonly path: string;
  readonly way: Way | undefined;
  readonly isOuter: boolean;
}

/** What one request is for: the root fields of a document, or the next page of a connection. */
interface Task {
  /** Its selections, where a page has at most `first` rows. */
  select(first: number): Selection[];
  accept(data: WireObject): void;
}

interface Flight {
  readonly task: Task;
  readonly cost: Cost;
  readonly caps: Caps;
  /** Whether it was planned after a refusal for its complexity. */
  readonly wasCut: boolean;
}

/** Follows cursors. An outer connection is handed over a page at a time, and any other whole. */
export class ConnectionPaginator implements Paginator {
  rows = 0;
  readonly #context: Context;
  readonly #sizer: Sizer;
  readonly #marks: ReadonlyMap<string, Mark>;
  readonly #data: WireObject = {};
  readonly #outer = new Map<string, Connection>();
  readonly #waiting: Task[] = [];
  readonly #flying = new Map<PageRequest, Flight>();
  #isCut = false;

  constructor(context: Context) {
    const { schema, fields, partOf } = context;
    const root = schema.type(schema.compact.query);
    const position = readPosition(context);
    this.#context = context;
    this.#sizer = new Sizer(context);
    this.#marks = position.marks;
    for (const part of new Set(fields.map(partOf))) {
      const isOwn = (_: Field, index: number): boolean => partOf(fields[index]!) === part;
      const task: Task = {
        select: (first) => this.#firstPages(root, position.fields.filter(isOwn), first),
        accept: (data) => {
          Object.assign(this.#data, data);
          this.#adopt(data, root, fields.filter(isOwn), { path: "", way: ROOT, isOuter: true });
        },
      };
      refuseAll(task.select(1), context.dialect.name, "only rows that run forwards have pages");
      this.#waiting.push(task);
    }
  }

  next(): PageRequest | undefined {
    const sizer = this.#sizer;
    const task = this.#flying.size && sizer.isRecovering ? undefined : this.#waiting.shift();
    if (!task) return undefined;
    const selections = task.select(sizer.fit(({ first }) => costOf(task.select(first))).first);
    const request = { selections };
    const flight = { task, cost: costOf(selections), caps: sizer.caps, wasCut: this.#isCut };
    this.#flying.set(request, flight);
    return request;
  }

  receive(request: PageRequest, data: WireObject, elapsed?: number): void {
    const { task, cost } = this.#flying.get(request)!;
    const before = this.rows;
    task.accept(data);
    // Only now: after a page that was refused, nothing must look finished.
    this.#flying.delete(request);
    this.#sizer.answered({ ...cost, rows: this.rows - before }, elapsed);
  }

  retry(request: PageRequest, refusal: Refusal): boolean {
    if (refusal.kind === "bytes" || refusal.kind === "skip") return false;
    const { task, cost, caps, wasCut } = this.#flying.get(request)!;
    const isDivisible = costOf(task.select(1)).values < cost.values;
    // A cost that did not fall in step with the rows, as Shopify's does not, says little of how far to go.
    const told = wasCut ? { ...refusal, actual: undefined } : refusal;
    if (!this.#sizer.refused(cost, caps, isDivisible, told)) return false;
    this.#isCut ||= refusal.kind === "complexity";
    this.#waiting.unshift(task);
    return this.#flying.delete(request);
  }

  take(): Page | undefined {
    if (this.#waiting.length || this.#flying.size) return undefined;
    const { delivery, dialect } = this.#context;
    for (const [path, [left]] of this.#marks) {
      if (left && !this.#outer.has(path)) throw new PaginationError(path, dialect.name, GONE);
    }
    const streams = [...this.#outer.values()];
    if (delivery === "result" || !streams.length) return { data: this.#data, last: true };

    const empty = streams.every(({ held }) => !held);
    const position = Object.fromEntries(streams.map(({ site, mark }) => [site.path, mark]));
    let data = this.#data;
    for (const stream of streams) {
      data = replaced(data, stream.site.path.split("."), stream.take());
      if (stream.mark[0]) this.#continue(stream, true);
    }
    return { data, empty, position, last: !this.#waiting.length };
  }

  #firstPages(type: NamedType, fields: readonly Field[], first: number): Selection[] {
    return firstPages(this.#context, type, fields, { first, most: this.#sizer.caps.first });
  }

  /** Finds the connections in an object that has arrived. */
  #adopt(object: WireObject, declared: NamedType, nodes: readonly Selection[], place: Place): void {
    const { schema } = this.#context;
    const on = typeOf(this.#context, declared, object);
    const way = place.way ?? byId(schema, on, object);
    for (const [key, node] of collectFields(schema, on.name, nodes)) {
      const [field, value] = [node as Field, object[key] as WireObject];
      if (!field.selections.length || !value) continue;
      const member = fieldOf(on, field.name)!;
      const [path, isOuter] = [place.path + key, place.isOuter && !isInput(key)];
      const type = schema.type(member.type);
      if (rowKeys(this.#context, member, field).length) {
        this.#open({ path, on, field, way }, value, isOuter);
      } else if (Array.isArray(value)) {
        const rows = (value as unknown[]).flat(Infinity).filter(Boolean) as WireObject[];
        for (const row of rows) this.#adopt(row, type, field.selections, inside(path));
      } else {
        const further = way && through(way, field, typeOf(this.#context, type, value).name);
        this.#adopt(value, type, field.selections, { path: `${path}.`, way: further, isOuter });
      }
    }
  }

  #open(site: Site, value: WireObject, isOuter: boolean): void {
    const mark = isOuter ? this.#marks.get(site.path) : undefined;
    // It would start again, and repeat its rows.
    if (isOuter && !mark && this.#marks.size) throw new BadPosition();
    const connection = new Connection(this.#context, site, value, mark);
    if (isOuter) this.#outer.set(site.path, connection);
    this.#follow(connection, value, connection.held, isOuter);
  }

  /** Looks into a page that a connection has got, and asks for the next if that is due now. */
  #follow(connection: Connection, page: WireObject, added: number, isOuter: boolean): void {
    const { schema } = this.#context;
    const { path, on, field } = connection.site;
    this.rows += added;
    this.#adopt(page, schema.type(fieldOf(on, field.name)!.type), field.selections, inside(path));
    const isDue = !isOuter || /^(result|aligned)$/.test(this.#context.delivery);
    if (isDue && connection.mark[0] && this.#room(connection, isOuter)) {
      this.#continue(connection, isOuter);
    }
  }

  /** The rows that a connection may still take on before it is handed over. */
  #room({ held }: Connection, isOuter: boolean): number {
    const { delivery, pageSize } = this.#context;
    return isOuter && delivery !== "result" ? Math.max(pageSize - held, 0) : Infinity;
  }

  #continue(connection: Connection, isOuter: boolean): void {
    const { on, field, way } = connection.site;
    const rest = connection.rest(this.#room(connection, isOuter));
    this.#waiting.push({
      select: (first) => [way!.to(this.#firstPages(on, [rest], first)[0] as Field)],
      accept: (data) => {
        const page = (way!.find(data)?.[responseKey(field)] as WireObject) ?? connection.fail(GONE);
        const before = connection.held;
        connection.add(page);
        this.#follow(connection, page, connection.held - before, isOuter);
      },
    });
  }
}

const GONE = "its parent is gone. Start again.";

/** The place of a list's rows. */
function inside(path: string): Place {
  return { path: `${path}.`, way: undefined, isOuter: false };
}

/** An object's own type, unless the server gained that after the schema was read. */
function typeOf({ schema }: Context, declared: NamedType, object: WireObject): NamedType {
  const actual = declared.kind === "type" ? declared : schema.type(object.__typename as string);
  return actual.kind === "type" ? actual : declared;
}

/** A copy of an object with another value at the end of these keys. */
function replaced(object: WireObject, [key, ...rest]: string[], value: WireObject): WireObject {
  if (key === undefined) return value;
  return { ...object, [key]: replaced(object[key] as WireObject, rest, value) };
}
