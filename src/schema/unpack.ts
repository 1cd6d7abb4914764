import { defaultCodec } from "./codecs.js";
import { COMPACT_FORMAT, type CompactSchema } from "./compact.js";
import type { Member, NamedType } from "./model.js";
import { namedType } from "./type-ref.js";

const KIND = /^(type|interface|union|enum|input|oneOf|scalar)$/;
const WORD = /^(\w+)(?::(\[*)(\w+!?)((?:\]!?)*))?(?:=(\d*))?(?:@(\d+))?$/;

/** Refuses what is no compact schema, or one of another format. Its types are checked as they are unpacked. */
export function checkCompact(compact: CompactSchema): void {
  const { format, query, types, templates } = compact ?? {};
  if (Number.isInteger(format) && format !== COMPACT_FORMAT) {
    throw new Error(
      `This schema has format ${format}, but the installed typed-subgraph reads format ` +
        `${COMPACT_FORMAT}. Upgrade typed-subgraph, or generate again with the installed version.`,
    );
  }
  const isWhole =
    format === COMPACT_FORMAT &&
    typeof query === "string" &&
    Object(types) === types &&
    Array.isArray(templates);
  if (!isWhole) damaged("its top level");
}

/** Reads one type of a compact schema. A name that the schema lacks reads as a scalar. */
export function unpack(name: string, { types, templates }: CompactSchema): NamedType {
  const line = Object.hasOwn(types, name) ? types[name] : "scalar";
  const fail = (): never => damaged(`the type ${name}`);
  const wordsOf = (text: unknown): string[] =>
    typeof text === "string" ? text.split(" ") : fail();
  const [kind, ...words] = wordsOf(line) as [NamedType["kind"], ...string[]];
  if (!KIND.test(kind)) fail();
  const hasFields = kind === "type" || kind === "interface";
  const members = new Map<string, Member>();
  const possibleTypes = kind === "type" ? [name] : [];

  function read(word: string, into: Map<string, Member>, isImplied: boolean): void {
    const [, member = "", open = "", inner = "", close = "", fallback, template] =
      WORD.exec(word) ?? fail();
    const type = open + inner + close;
    const named = namedType(inner);
    // A misspelt type would read as a scalar, and its values would not be decoded.
    const isKnown = Object.hasOwn(types, named) || named.startsWith("__") || defaultCodec(named);
    if ((kind === "enum" ? type : !isKnown) || open.length !== close.replaceAll("!", "").length)
      fail();
    const args = new Map<string, Member>();
    into.set(member, { name: member, type, default: fallback, arguments: args });
    if (!template) return;
    // A template inside a template could have no end.
    if (isImplied) fail();
    for (const implied of wordsOf(templates[+template])) {
      const spelt = implied.replaceAll("%", named);
      if (hasFields) read(spelt, args, true);
      else read(member + spelt, into, true);
    }
  }

  for (const word of words) {
    if (!word.startsWith("|")) read(word, members, false);
    else possibleTypes.push(Object.hasOwn(types, word.slice(1)) ? word.slice(1) : fail());
  }
  return { name, kind, members, possibleTypes };
}

function damaged(where: string): never {
  throw new Error(`The schema is damaged at ${where}. Generate or load it again.`);
}
