// What the field of a connection asks for, and what paging adds to it.
import {
  argumentValue,
  fieldNode,
  HIDDEN,
  responseKey,
  type Field,
  type Selection,
} from "../../query/tree.js";
import type { WireObject } from "../../query/wire.js";
import { fieldOf, type Member } from "../../schema/model.js";
import { itemType, namedType } from "../../schema/type-ref.js";
import type { PaginationJob } from "../strategy.js";
import { isConnection, type Dialect } from "./dialects.js";

/** A job, and the dialect of its schema. */
export interface Context extends PaginationJob {
  readonly dialect: Dialect;
}

/** Whether a field is a connection whose rows run forwards. */
export function isForwards({ schema, dialect }: Context, member: Member, field: Field): boolean {
  return isConnection(schema, dialect, member) && !isSet(field, "last") && !isSet(field, "before");
}

/** The keys of a connection's lists of rows. None for a field that is not paged. */
export function rowKeys(context: Context, member: Member, field: Field): string[] {
  if (!isForwards(context, member, field)) return [];
  const { schema, dialect } = context;
  const { members } = schema.type(member.type);
  // Some servers name the list of nodes after them, as in `allFilms { films }`.
  const node = fieldOf(schema.type(members.get("edges")?.type ?? ""), "node")?.type ?? "";
  const holdsRows = ({ name }: Field): boolean => {
    const item = itemType(members.get(name)?.type ?? "");
    return !!item && (dialect.rows.includes(name) || namedType(item) === namedType(node));
  };
  return (field.selections as Field[]).filter(holdsRows).map(responseKey);
}

/** The value of an argument that is a whole number, if it is given. */
export function intOf(field: Field, name: string): number | undefined {
  const value = argumentValue(field.arguments, name);
  return value?.kind === "int" ? +value.value : undefined;
}

/** Whether an argument is given, and is not null. */
export function isSet(field: Field, name: string): boolean {
  return (argumentValue(field.arguments, name)?.kind ?? "null") !== "null";
}

/** Selects a field for paging. It gets an alias only if it must, since Ponder takes 30 in a request. */
export function withOwn(field: Field, name: string, selections: readonly Selection[] = []): Field {
  const mayClash = (field.selections as Field[]).some(
    (it) =>
      it.alias === name ||
      it.kind !== "field" ||
      (it.name === name && it.selections.some((inner) => (inner as Field).alias)),
  );
  const own = fieldNode(name, selections, [], mayClash ? HIDDEN + name : undefined);
  return { ...field, selections: [...field.selections, own] };
}

/** The value of what {@link withOwn} selected. */
export function ownValue(page: WireObject, name: string): unknown {
  return page[HIDDEN + name] ?? page[name];
}
