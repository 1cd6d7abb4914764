import { isNonNull, itemType, namedType, type TypeRef } from "../../schema/type-ref.js";
import type { MemberOutline, Outline } from "../outline.js";
import type { ScalarMapping } from "../scalars.js";
import { exportedName } from "./names.js";

/** What every emitter reads. */
export interface Context extends Outline {
  readonly scalars: ReadonlyMap<string, ScalarMapping>;
}

/** An argument or input field, as a property. */
export interface InputProperty {
  readonly name: string;
  readonly hasQuestionToken: boolean;
  readonly type: string;
}

/** Whether fields can be selected on the type. */
export function isComposite({ types }: Outline, type: TypeRef): boolean {
  const kind = types.get(namedType(type))?.kind;
  return kind === "OBJECT" || kind === "INTERFACE" || kind === "UNION";
}

/** The TypeScript type of a field's decoded value. */
export function outputType(context: Context, type: TypeRef): string {
  const item = itemType(type);
  const name = namedType(type);
  const bare = item
    ? `(${outputType(context, item)})[]`
    : (context.scalars.get(name)?.output ?? exportedName(name));
  return isNonNull(type) || bare === "unknown" ? bare : `${bare} | null`;
}

/** The property for an argument or input field. `spelt` replaces the name of its type. */
export function inputProperty(
  context: Context,
  { name, type, default: fallback }: MemberOutline,
  spelt?: string,
): InputProperty {
  const named = namedType(type);
  const own = spelt ?? context.scalars.get(named)?.input ?? exportedName(named);

  function bare(ref: TypeRef): string {
    const item = itemType(ref);
    if (!item) return own;
    // A branch of `and` or `or` may be `undefined`, and is then dropped.
    if (/^(and|or)$/i.test(name) && !isNonNull(item)) return `readonly $.Optional<${bare(item)}>[]`;
    return `readonly $.Input<${bare(item)}${isNonNull(item) ? "" : " | null"}>[]`;
  }

  const optional = !isNonNull(type) || fallback !== undefined;
  const forms = [
    isNonNull(type)
      ? `$.Input<${bare(type)}${optional ? " | undefined" : ""}>`
      : `$.Optional<${bare(type)}>`,
  ];
  if (name === "orderBy" && !itemType(type) && context.types.get(named)?.kind === "ENUM") {
    forms.push(`$.OrderKey<${own}>`);
  }
  if (optional && name in Object.prototype) forms.push(`$.Inherited<"${name}">`);
  return { name, hasQuestionToken: optional, type: forms.join(" | ") };
}
