import { literalOf } from "../../query/literal.js";
import {
  fieldNode,
  isCount,
  withArguments,
  type Argument,
  type Field,
  type InlineFragment,
  type Selection,
} from "../../query/tree.js";
import { fieldOf, type Member, type NamedType } from "../../schema/model.js";
import { itemType } from "../../schema/type-ref.js";
import { FREE, type Cost } from "../cost.js";
import { asVariable, weigh } from "../long-values.js";
import { withId } from "../subgraph/order.js";
import { intOf, isForwards, rowKeys, withOwn, type Context } from "./fields.js";
import { lookupOf } from "./ways.js";

/** The rows to ask of one connection at once. */
export interface PageSizes {
  readonly first: number;
  /** For one that no request can continue, which a shorter page would only make fail. */
  readonly most: number;
}

/**
 * Cuts each connection among the selections to its first page, and selects what continuing needs.
 * `hasWay` says whether the fields above lead a later request to this object, as no list does.
 */
export function firstPages(
  context: Context,
  type: NamedType,
  selections: readonly Selection[],
  sizes: PageSizes,
  hasWay = true,
): Selection[] {
  const { schema, dialect } = context;
  const needsId = !hasWay && !!lookupOf(schema, type) && holdsConnection(context, type, selections);
  const isReached = hasWay || needsId;
  const cut = (selections as readonly (Field | InlineFragment)[]).map((node): Selection => {
    if (node.kind !== "field") {
      const on = schema.type(node.on ?? type.name);
      return { ...node, selections: firstPages(context, on, node.selections, sizes, isReached) };
    }
    const member = fieldOf(type, node.name)!;
    const hasRows = rowKeys(context, member, node).length > 0;
    const below = isReached && !hasRows && !itemType(member.type);
    const inner = firstPages(context, schema.type(member.type), node.selections, sizes, below);
    let field: Field = {
      ...node,
      arguments: argumentsOf(context, member, node),
      selections: inner,
    };
    if (hasRows) {
      field = withOwn(field, "pageInfo", [fieldNode("hasNextPage"), fieldNode("endCursor")]);
    } else if (!isForwards(context, member, node) || node.selections.some(dependsOnCount)) {
      return field;
    }
    const count = intOf(node, dialect.count);
    const size = isReached ? sizes.first : sizes.most;
    if (count === undefined || count <= size) return field;
    return withArguments(field, [{ name: dialect.count, value: literalOf(size) }]);
  });
  return needsId ? withId(cut) : cut;
}

/** What selections cost that are ready to send. Its complexity is what GitHub calls nodes. */
export function costOf(selections: readonly Selection[]): Cost {
  let [complexity, values] = [0, 0];
  for (const node of selections as readonly Field[]) {
    const counted = node.arguments?.find((it) => isCount(it.name) && it.value.kind === "int");
    const count = counted ? intOf(node, counted.name)! : 1;
    const inner = costOf(node.selections);
    complexity += count * (inner.complexity + (counted ? 1 : 0));
    values += count * (inner.values || 1);
  }
  return { ...FREE, complexity, values, windows: 1 };
}

/** Whether the selections reach a connection without passing through a list. */
function holdsConnection(context: Context, type: NamedType, nodes: readonly Selection[]): boolean {
  return (nodes as readonly (Field | InlineFragment)[]).some((node) => {
    const isIn = (name: string): boolean =>
      holdsConnection(context, context.schema.type(name), node.selections);
    if (node.kind !== "field") return isIn(node.on ?? type.name);
    const member = fieldOf(type, node.name)!;
    return (
      rowKeys(context, member, node).length > 0 || (!itemType(member.type) && isIn(member.type))
    );
  });
}

/** A connection with no rows selected can ask for fewer, as for `totalCount`, unless that would show. */
function dependsOnCount(node: Selection): boolean {
  return node.kind !== "field" || node.name === "pageInfo";
}

/** Ponder reads 1,000 tokens of a request at most, and a variable's value is none of them. */
function argumentsOf({ dialect }: Context, member: Member, field: Field): readonly Argument[] {
  if (dialect.name !== "ponder") return field.arguments;
  return field.arguments.map(({ name, value }) => {
    const type = member.arguments.get(name)?.type;
    return { name, value: type && weigh(value).scalars > 1 ? asVariable(value, type) : value };
  });
}
