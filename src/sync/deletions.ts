import { refusalOf } from "../errors/diagnose.js";
import { RequestError } from "../errors/errors.js";
import { TYPENAME } from "../query/synthetics.js";
import { fieldNode, type Field } from "../query/tree.js";
import type { WireObject } from "../query/wire.js";
import { pickIds } from "./id-order.js";
import type { Reader } from "./reader.js";
import { narrow, within, type Source } from "./source.js";
import type { Connection, IdRange } from "./store.js";

/** A range that is wrong is divided into this many. */
const FAN_OUT = 40;

/** How much a search asks of the server at once. It falls with each refusal, and stays down. */
export class SearchLimits {
  /** The most rows that one probe counts. Operators commonly cap `skip` here. */
  counted = 5000;
  /** The most rows whose ids one probe lists. */
  listed = 125;
  /** The probes in a request, where a list or a long count weighs more than one. */
  probes = 500;
}

/** A range of a table, and the number of rows that the copy has in it. */
interface Span extends IdRange {
  readonly source: Source;
  readonly rows: number;
  /** The range around it, or its own, in the table's first division. */
  readonly outer: IdRange;
}

/** A span, or a whole table. */
type Extent = Pick<Span, "source"> & Partial<Span>;

/** Has the server count a span, or list its ids. */
interface Probe extends Span {
  readonly kind: "count" | "list";
}

/** How the ids of a copy differ from the server's. */
export interface Difference {
  /** Only in the copy. */
  readonly gone: string[];
  /** Only on the server, which takes a reorg that is deeper than `finality`. */
  readonly missing: string[];
}

/**
 * Finds the rows that the server no longer lists. The copy must have every row that it does list:
 * then a range is right exactly if both have as many rows in it, and `skip` counts those without
 * sending them.
 */
export async function findDeletions(
  reader: Reader,
  connection: Connection,
  sources: readonly Source[],
  limits: SearchLimits,
): Promise<Map<Source, Difference>> {
  const differences = new Map<Source, Difference>(
    sources.map((source) => [source, { gone: [], missing: [] }]),
  );
  const probes: Probe[] = [];
  const idsIn = idReader(connection);

  async function divide(span: Extent, step: number): Promise<void> {
    const { source, until } = span;
    let { after } = span;
    const count = (range: IdRange, rows: number): void => {
      probes.push({ kind: "count", source, ...range, rows, outer: span.outer ?? range });
    };
    const fences = await idsIn(span, step);
    // The last part runs to the end of the span, so that no id of the server lies in no part.
    const { length: rest } = await idsIn({ ...span, after: fences.at(-1) ?? after }, 1);
    for (const [index, fence] of fences.entries()) {
      const isLast = !rest && index === fences.length - 1;
      count({ after, until: isLast ? until : fence }, step);
      after = fence;
    }
    if (rest || !fences.length) count({ after, until }, rest);
  }

  async function look(span: Span): Promise<void> {
    if (span.rows <= limits.listed) probes.push({ ...span, kind: "list" });
    else await divide(span, Math.min(Math.ceil(span.rows / FAN_OUT), limits.counted));
  }

  async function compare(probe: Probe, objects: readonly WireObject[]): Promise<void> {
    const theirs = new Set(objects.map(({ id }) => id as string));
    const last = objects.at(-1)?.id as string;
    const isCut = objects.length > probe.rows;
    const { gone, missing } = differences.get(probe.source)!;
    for (const id of await idsIn(isCut ? { ...probe, until: last } : probe, 1)) {
      if (!theirs.delete(id)) gone.push(id);
    }
    missing.push(...theirs);
    if (!isCut || last === probe.until) return;
    const beyond = { ...probe, after: last };
    const { length: rows } = await idsIn(beyond, 1);
    probes.push({ ...beyond, rows: Math.max(rows, limits.listed) });
  }

  for (const source of sources) await divide({ source }, limits.counted);
  while (probes.length) {
    const batch = probes.splice(0, batchSize(probes, limits));
    const answers = await ask(reader, batch, limits);
    for (const [index, probe] of batch.entries()) {
      const objects = answers?.[index];
      if (objects && probe.kind === "list") await compare(probe, objects);
      else if (objects) {
        if (objects.length !== Math.min(probe.rows, 1)) await look(probe);
      } else {
        const most = probe.kind === "list" ? limits.listed : limits.counted;
        if (probe.rows > most) await divide(probe, most);
        else probes.push(probe);
      }
    }
  }
  return differences;
}

/**
 * Gives every nth id that the copy has in an extent. A store with no index scans its table for each
 * read, so the spans of one outer range, which come one after another, share a read.
 */
function idReader(connection: Connection): (extent: Extent, step: number) => Promise<string[]> {
  let held: { readonly outer: IdRange; readonly ids: readonly string[] } | undefined;
  return async ({ source: { table }, outer, after, until }, step) => {
    if (!outer) return connection.ids(table, { after, until }, step);
    if (held?.outer !== outer) held = { outer, ids: await connection.ids(table, outer, 1) };
    return pickIds(table, held.ids, { after, until }, step);
  };
}

function batchSize(probes: readonly Probe[], limits: SearchLimits): number {
  let weight = 0;
  const beyond = probes.findIndex(({ kind, rows }) => {
    weight += 1 + Math.floor(rows / (kind === "list" ? 50 : 1000));
    return weight > limits.probes;
  });
  return beyond < 0 ? probes.length : Math.max(beyond, 1);
}

/** The answer to each probe, or `undefined` once `limits` are lowered for the server's refusal. */
async function ask(
  reader: Reader,
  probes: readonly Probe[],
  limits: SearchLimits,
): Promise<WireObject[][] | undefined> {
  try {
    return await reader.once(probes.map(fieldFor));
  } catch (error) {
    const { kind, limit = 0 } = (error instanceof RequestError && refusalOf(error)) || {};
    if (kind === "skip" && limit + 1 < limits.counted) limits.counted = limit + 1;
    else if (kind === "first" && limit > 1 && limit <= limits.listed) limits.listed = limit - 1;
    else if (kind && probes.length > 1) limits.probes = Math.min(limits.probes, probes.length) >> 1;
    else throw error;
    return undefined;
  }
}

/** Each asks for one row more than it expects, which shows if the server has more. */
function fieldFor({ kind, source, rows, ...range }: Probe): Field {
  return kind === "list"
    ? narrow(source.list, within(range), { first: rows + 1 }, [fieldNode("id")])
    : narrow(source.list, within(range), { first: 2, skip: Math.max(rows - 1, 0) }, [TYPENAME]);
}
