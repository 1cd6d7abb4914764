import { extentOf, type Extent } from "../pagination/extent.js";
import type { PaginationJob, PaginationStrategy } from "../pagination/strategy.js";
import { literalOf } from "../query/literal.js";
import { argumentsKey } from "../query/merge.js";
import { ALL, responseKey, withArguments, type Field } from "../query/tree.js";
import { objectsIn } from "../query/wire.js";
import { fieldOf, type Member } from "../schema/model.js";
import { itemType } from "../schema/type-ref.js";
import { ValidationError } from "../selection/errors.js";
import { mergeOrderOf, type ListOrder, type Place } from "./order.js";

/** What a query asks of the merged list, once its transforms have run and its variables are known. */
export interface MergePlan extends Extent {
  readonly order: ListOrder;
  /** Passes a warning to the source's `onWarning`. */
  readonly warn: PaginationJob["warn"];
}

/** Hears what a merge needs to know of one source. */
export interface MergeListener {
  onPlan(plan: MergePlan): void;
  /** Gets the place of each row of a page, just before that page is decoded. */
  onPage(places: Place[]): void;
}

/**
 * Pages one source's share of a merged list. A strategy stands below codecs and transforms, so it
 * sees the server's own values, and the fields that it adds reach no row.
 */
export function mergeStrategy(
  inner: PaginationStrategy,
  listener: MergeListener,
): PaginationStrategy {
  return {
    ...inner,
    start(job) {
      const { list, twins, plan } = planMerge(job);
      listener.onPlan(plan);
      // Any one source may hold all the rows that are skipped, and all that follow them.
      const first = { name: "first", value: literalOf(Math.min(plan.skip + plan.count, ALL)) };
      const originals = new Map(
        job.fields.map((field) => {
          if (!twins.includes(field)) return [field, field];
          const args = field.arguments.filter(({ name }) => name !== "skip");
          const selections = [...field.selections, ...(field === list ? plan.order.missing : [])];
          return [withArguments({ ...field, arguments: args, selections }, [first]), field];
        }),
      );
      const paginator = inner.start({
        ...job,
        fields: [...originals.keys()],
        partOf: (field) => job.partOf(originals.get(field) ?? field),
      });

      const take = paginator.take.bind(paginator);
      paginator.take = () => {
        const page = take();
        if (page) listener.onPage(objectsIn(page.data[responseKey(list)]).map(plan.order.placeOf));
        return page;
      };
      return paginator;
    },
  };
}

/** Finds the list to merge. Its `twins` are itself and the other parts that a transform split it in. */
function planMerge({ schema, fields, warn }: PaginationJob): {
  list: Field;
  twins: Field[];
  plan: MergePlan;
} {
  const memberOf = ({ name }: Field): Member => fieldOf(schema.type(schema.compact.query), name)!;
  const twins = fields.filter((field) => itemType(memberOf(field).type));
  const [list] = twins;
  if (!list || new Set(twins.map((it) => it.name + argumentsKey(it.arguments))).size > 1) {
    throw new ValidationError(
      "rowsAcross needs exactly one root list, and a transform has changed their number",
      " Use across.",
    );
  }
  const order = mergeOrderOf(schema, memberOf(list), list);
  const extent = extentOf(memberOf(list), list);
  if (!extent) {
    throw new ValidationError(
      `rowsAcross cannot page ${list.name}`,
      " Give it a first from 1 and a skip from 0.",
    );
  }
  return { list, twins, plan: { ...extent, order, warn } };
}
