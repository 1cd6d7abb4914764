import type { Field } from "../query/tree.js";
import type { SchemaModel } from "../schema/model.js";
import { expectedRows } from "./appetite.js";
import type { Budget } from "./budget.js";
import type { Download } from "./download.js";
import type { List } from "./list.js";
import type { Branch } from "./plan.js";
import { questionOf, type Read } from "./reads.js";
import { costOf, resize, type Cost, type Sizing } from "./sizing.js";
import type { WireObject } from "../query/wire.js";

/** A part of a request. */
export interface Task {
  readonly fields: readonly Field[];
  readonly cost: Cost;
  /** Whether it can be asked for in smaller pieces. */
  readonly divisible: boolean;
  /** Whether it only finds where a range starts. */
  readonly scout?: boolean;
  readonly stream?: List;
  accept(data: WireObject): void;
  /** Makes it wait for a request again. */
  release(): void;
}

/** The task of a read. It marks the read's range as in flight. */
export function readTask(schema: SchemaModel, download: Download, read: Read, key: string): Task {
  const { range, cost, hop } = read;
  const { branch, stream } = range.list;
  const question =
    questionOf(schema, read, key) ??
    download.fail(branch.path, `no root field finds a ${branch.parent} by its id.`);
  range.expecting = expectedRows(read);
  return {
    fields: question.fields,
    cost,
    divisible: read.total > 1 || (!hop && !!branch.inner && read.sizing.first > 1),
    scout: hop && range.offset > 0,
    stream,
    accept: (data) => download.accept(read, question.answer(data)),
    release: () => (range.expecting = undefined),
  };
}

/** The task of a root field that is no list. */
export function singleTask(
  schema: SchemaModel,
  budget: Budget,
  branch: Branch,
  outcome: { accept(value: unknown, sizing: Sizing): void; release(): void },
): Task {
  const root = schema.type(branch.parent);
  const sizing = budget.fit((it) => costOf(schema, root, [branch.field], it));
  return {
    fields: resize(schema, root, [branch.field], sizing) as Field[],
    cost: costOf(schema, root, [branch.field], sizing),
    divisible: !!branch.inner && sizing.first > 1,
    accept: (data) => outcome.accept(data[branch.key], sizing),
    release: outcome.release,
  };
}
