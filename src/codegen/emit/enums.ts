import type { MemberOutline, Outline } from "../outline.js";
import { docTrivia } from "./comments.js";
import { exportedName, literals } from "./names.js";
import type { Statement } from "./statement.js";

/** Declares each enum as a union of strings. */
export function emitEnums({ types }: Outline): Statement[] {
  return [...types.values()]
    .filter(({ kind }) => kind === "ENUM")
    .map(({ name, description, members }) => {
      // An editor shows no comment for a member of a union, so the values are described on the type.
      const paragraphs = [description, members.flatMap(describe).join("\n")].filter(Boolean);
      return {
        kind: "TypeAlias",
        ...docTrivia({ description: paragraphs.join("\n\n") || undefined }),
        isExported: true,
        name: exportedName(name),
        type: literals(members.map((value) => value.name)),
      };
    });
}

function describe({ name, description, deprecation }: MemberOutline): string[] {
  const notes = [description, deprecation !== undefined && `Deprecated. ${deprecation}`.trim()];
  const text = notes.filter(Boolean).join(" ");
  return text ? [`- \`${name}\`: ${text.replaceAll("\n", "\n  ")}`] : [];
}
