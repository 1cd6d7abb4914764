import { responseKey, type Field } from "../../query/tree.js";
import { objectsIn, type WireObject } from "../../query/wire.js";
import { fieldOf, type Member, type NamedType } from "../../schema/model.js";
import { PaginationError } from "../strategy.js";
import { intOf, ownValue, rowKeys, type Context } from "./fields.js";
import { after, type Mark } from "./marks.js";
import { hasLostNulls, mayLoseNulls, takesOffset } from "./ponder.js";
import type { Way } from "./ways.js";

/** Where a connection stands. Without a `way` to its parent, no request can continue it. */
export interface Site {
  readonly path: string;
  readonly on: NamedType;
  readonly field: Field;
  readonly way: Way | undefined;
}

interface End {
  readonly hasNextPage: boolean;
  readonly endCursor: Mark[1] | undefined;
}

/** The connection of one parent: the rows that it holds, and how far it has come. */
export class Connection {
  readonly site: Site;
  readonly #context: Context;
  readonly #member: Member;
  readonly #keys: readonly string[];
  readonly #seen = new Set<unknown>();
  /** Its object in the result. */
  readonly #value: WireObject;
  #mark: Mark;

  /** Opens the connection whose first page is `value`. With a mark, that page follows the mark. */
  constructor(context: Context, site: Site, value: WireObject, mark?: Mark) {
    const { on, field, path } = site;
    const name = context.dialect.count;
    const count = intOf(field, name);
    this.site = site;
    this.#context = context;
    this.#member = fieldOf(on, field.name)!;
    this.#keys = rowKeys(context, this.#member, field);
    this.#value = value;
    this.#mark = mark ?? [count ?? 0, null];
    this.#seen.add(mark?.[1]);
    if (mark && !mark[0]) {
      // It had ended, so the row that it had to ask for only shows whether the server has more.
      this.#setEnd({ hasNextPage: this.held > 0, endCursor: mark[1] });
      this.take();
    } else if (this.#pass(value) && count === undefined) {
      const remedy = `Pass ${name}: Infinity for all of its rows.`;
      const message = `${path} was cut short by the server's default. ${remedy}`;
      context.warn({ code: "truncated-list", path, message });
    }
  }

  get mark(): Mark {
    return this.#mark;
  }

  /** The number of rows that have arrived, and have not been taken. */
  get held(): number {
    return this.#rowsIn(this.#value);
  }

  /** The field that asks for up to `most` more rows. */
  rest(most: number): Field {
    const { field, on, way } = this.site;
    if (!way) {
      this.fail(`no root field finds a ${on.name} by its id. Ask for one page, or raise pageSize.`);
    }
    return after(this.#context, this.#member, field, this.#mark, most);
  }

  /** Adds the page that {@link rest} asked for. The rows still start where they did. */
  add(page: WireObject): void {
    const value = this.#value;
    const isFirst = !this.held;
    if (isFirst) Object.assign(value, page);
    for (const key of isFirst ? [] : this.#keys) {
      const rows = (value[key] ??= []) as WireObject[];
      for (const row of objectsIn(page[key])) rows.push(row);
    }
    this.#pass(page);
  }

  /** Gives its object with the rows that it holds, and goes on without them. */
  take(): WireObject {
    const taken = { ...this.#value };
    for (const key of this.#keys) this.#value[key] = [];
    return taken;
  }

  fail(reason: string): never {
    throw new PaginationError(this.site.path, this.#context.dialect.name, reason);
  }

  /** Moves the mark past a page, and says whether the server has more. */
  #pass(page: WireObject): boolean {
    const [context, member, { field }] = [this.#context, this.#member, this.site];
    const [wanted, from] = this.#mark;
    const added = this.#rowsIn(page);
    const left = Math.max(wanted - added, 0);
    const end = this.#endOf(page, added, left);
    const rows = intOf(field, context.dialect.count)! - left;
    const isStranded =
      from !== null &&
      !end.hasNextPage &&
      mayLoseNulls(context, member, field) &&
      hasLostNulls(field, page, rows, added);
    const hasNextPage = end.hasNextPage || isStranded;
    const endCursor = end.endCursor ?? (added ? null : from);
    const cursor = isStranded ? null : endCursor;
    this.#mark = [hasNextPage ? left : 0, cursor];
    this.#setEnd({ hasNextPage, endCursor });
    if (!this.#mark[0]) return hasNextPage;

    if (cursor === null && !takesOffset(context, member, field)) {
      this.fail(
        isStranded
          ? "its cursors pass over rows whose order key is null. Filter those out, order by another column, or upgrade Ponder to 0.14."
          : "the server has more rows, and gave no cursor for them. Ask for one page.",
      );
    }
    const isRepeated = cursor === null ? !added && !isStranded : this.#seen.has(cursor);
    if (isRepeated) this.fail("the server repeated a page. Try again, or use another endpoint.");
    this.#seen.add(cursor);
    return true;
  }

  /** Where a page says that it ends. A mock's need not say, if it is clear from its rows. */
  #endOf(page: WireObject, added: number, left: number): End {
    const end = ownValue(page, "pageInfo") as Partial<End> | undefined;
    const isShort = this.#mark[1] === null && added < this.#context.pageSize;
    if (end?.hasNextPage === undefined && left && !isShort) {
      this.fail(
        "the response lacks pageInfo, which paging needs. A mock must give less than a page, or answer the request as it was sent.",
      );
    }
    return { hasNextPage: !!end?.hasNextPage, endCursor: end?.endCursor };
  }

  /** Writes `hasNextPage` and `endCursor` wherever the query selected them. */
  #setEnd(end: End): void {
    for (const info of this.site.field.selections as Field[]) {
      if (info.name !== "pageInfo") continue;
      const object = { ...(this.#value[responseKey(info)] as WireObject) };
      for (const node of info.selections as Field[]) {
        if (node.name in end) object[responseKey(node)] = end[node.name as keyof End];
      }
      this.#value[responseKey(info)] = object;
    }
  }

  #rowsIn(page: WireObject): number {
    return objectsIn(page[this.#keys[0]!]).length;
  }
}
