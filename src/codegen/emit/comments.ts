import type { Documented } from "../outline.js";

/** The doc comment for a description and a deprecation, with a line break after it, or nothing. */
export function docComment({ description, deprecation }: Documented): string {
  const lines = [
    ...(description === undefined ? [] : [asCommentText(description)]),
    ...(deprecation === undefined ? [] : [`@deprecated ${asCommentText(deprecation)}`.trim()]),
  ].flatMap((text) => text.split("\n"));
  if (lines.length === 0) return "";
  if (lines.length === 1) return `/** ${lines[0]} */\n`;
  return `/**\n${lines.map((line) => ` * ${line}`.trimEnd()).join("\n")}\n */\n`;
}

/** The same comment, for a structure of ts-morph. */
export function docTrivia(documented: Documented): { leadingTrivia?: string } {
  const comment = docComment(documented);
  return comment ? { leadingTrivia: comment } : {};
}

/** Text that can neither end its comment nor act as a tag or a directive to a tool. */
function asCommentText(text: string): string {
  return (
    text
      .replaceAll("*/", "*\\/")
      // `stripInternal` drops a declaration whose comment holds this word anywhere.
      .replace(/@(?=internal)/g, "&#64;")
      .replace(/(?<=^|[\s*/{])@(?=\w)/g, "\\@")
      .replace(/[@#](?=__\w+__)/g, "$&\\")
      // Controls and bidirectional overrides can make code read as other than it is.
      .replace(
        /(?![\n\t])[\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]/gu,
        (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
      )
  );
}
