import { routeOf } from "../paths/path.js";
import { collectFields } from "../query/collect.js";
import { argumentsKey } from "../query/merge.js";
import { printSelections } from "../query/print.js";
import {
  responseKey,
  withVariables,
  type Document,
  type Field,
  type Selection,
} from "../query/tree.js";
import { isObject } from "../results/kinds.js";
import { documentOf, isQuery } from "../selection/query.js";
import { bind, rootType } from "../selection/variables.js";
import type { Data } from "../transform/transform.js";
import { resolve } from "./answers.js";
import { fixtureAssembler } from "./fixtures.js";
import { projection } from "./project.js";

/** A question and its answer, with no types. */
export type Pair = readonly [question: unknown, answer: unknown];

/** A query as it was asked, with its variables' values. */
export interface Asked {
  readonly query: unknown;
  readonly document: Document;
  /** Its selections, checked and with the variables written out. */
  readonly selections: readonly Selection[];
}

/** Checks a query and its variables, as a real client does. */
export function ask(query: unknown, variables: unknown): Asked {
  const document = withVariables(documentOf(query), variables);
  return { query, document, selections: bind(document) };
}

/** The result from the answer to this very query, or else to the first one that holds all of it. */
export function findResult(pairs: readonly Pair[], asked: Asked): Promise<Data> | undefined {
  const { schema, operation } = asked.document;
  const root = rootType(schema, operation.kind);
  const own = pairs.find(([question]) => question === asked.query);
  if (own) return resultOf(asked, own[1]);
  const offers = offersFor(pairs, asked);
  // A query that is built anew for each call has new functions for its synthetic fields too.
  const equal = offers.find(([it]) => spell(it.selections) === spell(asked.selections));
  if (equal) return resultOf(asked, equal[1]);
  for (const [offer, answer] of offers) {
    const project = projection(schema, root, offer.selections, asked.selections);
    if (!project) continue;
    const assemble = fixtureAssembler(schema, root, asked.selections);
    return resultOf(offer, answer).then((result) => assemble(project(result)));
  }
  return undefined;
}

/** The number given for a root list's path, or else the rows of a list with the same filter. */
export function findCount(pairs: readonly Pair[], asked: Asked): Promise<unknown> | undefined {
  const { schema, variables } = asked.document;
  const filterOf = ({ name, arguments: args = [] }: Partial<Field>): string =>
    name + argumentsKey(args.filter((it) => !/^(first|skip|order(By|Direction))$/.test(it.name)));
  const wanted = filterOf(asked.selections[0] as Field);
  for (const [question, answer] of pairs) {
    const steps = routeOf(question)?.steps;
    if (steps && filterOf(steps[0]!) === wanted) return resolve(answer, variables);
  }
  for (const [offer, answer] of offersFor(pairs, asked)) {
    const fields = [...collectFields(schema, schema.compact.query, offer.selections).values()];
    const list = fields.find((it) => it.kind === "field" && filterOf(it) === wanted);
    if (list) return resultOf(offer, answer).then((it) => (it[responseKey(list)] as []).length);
  }
  return undefined;
}

/** The error for a query that no answer fits. */
export function unanswered(text: string): Error {
  return new Error(
    `The mock has no answer for this query. Add one, with the same arguments and fields:\n${text}`,
  );
}

/** The text of a query with its variables written out. */
export function textOf({ selections }: Asked): string {
  return printSelections(selections);
}

/** The other queries that can run with the variables of this one. */
function offersFor(pairs: readonly Pair[], { document }: Asked): [Asked, unknown][] {
  return pairs.flatMap(([question, answer]): [Asked, unknown][] => {
    if (!isQuery(question)) return [];
    const { schema, operation } = question.document;
    if (schema !== document.schema || operation.kind !== document.operation.kind) return [];
    const variables = Object.entries(document.variables).filter(([name]) =>
      operation.variables.some((it) => it.name === name),
    );
    try {
      return [[ask(question, Object.fromEntries(variables)), answer]];
    } catch {
      return [];
    }
  });
}

async function resultOf({ document, selections }: Asked, answer: unknown): Promise<Data> {
  const { schema, operation, variables } = document;
  const fixture = await resolve(answer, variables);
  if (!isObject(fixture) || Array.isArray(fixture)) {
    throw new TypeError("A mock's answer to a query must be an object with its root fields.");
  }
  return fixtureAssembler(schema, rootType(schema, operation.kind), selections)(fixture as Data);
}

function spell(selections: readonly Selection[]): string {
  return JSON.stringify(selections);
}
