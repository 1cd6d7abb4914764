import { UNCOUNTABLE } from "./uncountable.js";

/** The root fields of a type: one for a row by its id, and one for a list. */
export interface RootNames {
  readonly singular: string;
  readonly plural: string;
}

const IRREGULAR = new Map([
  ["die", "dice"],
  ["eave", "eaves"],
  ["foot", "feet"],
  ["goose", "geese"],
  ["man", "men"],
  ["ox", "oxen"],
  ["quiz", "quizzes"],
  ["tooth", "teeth"],
  ["woman", "women"],
  ["yes", "yeses"],
]);

/**
 * The endings that graph-node replaces, strongest first. It matches them against the type's name
 * in its own letter case, so `Person` gives `persons` and `Index` gives `indexes`.
 */
const ENDINGS: readonly (readonly [ending: RegExp, plural: string])[] = [
  [/eaux$/, "$&"],
  [/child(ren)?$/, "children"],
  // The server appends these two endings and removes nothing: `Blouse` gives `blouseice`.
  [/pe(rson|ople)$/, "$&ople"],
  [/[ml](ice|ouse)$/, "$&ice"],
  [/(append|cod|ind|matr|mur|sil|vert)[ei]x$/, "$1ices"],
  [/([cs]h|ss|x|zz)(es)?$/, "$1es"],
  [/([^ch][eio][ln])ey$/, "$1ies"],
  [/([^aeiouy]|qu)y$/, "$1ies"],
  [/(ar|ea|eo|hoo|l|oa)f$/, "$1ves"],
  [/(kni|li|wi)fe$/, "$1ves"],
  [/sis$/, "ses"],
  [/(apheli|asyndet|automat|criteri|hedr|hyperbat|noumen|organ|periheli)(a|on)$/, "$1a"],
  [/(phenomen|prolegomen)(a|on)$/, "$1a"],
  [/(addend|agend|automat|bacteri|candelabr|curricul|dat|desiderat|errat)(a|um)$/, "$1a"],
  [/(extrem|millenni|ov|quor|strat|symposi)(a|um)$/, "$1a"],
  [/(at|gr|her)o$/, "$&es"],
  [/(cherub|seraph)(im)?$/, "$1im"],
  [/(alg|alumn|vertebr)ae?$/, "$1ae"],
  [/(alumn|bacill|cact|foc|fung|loc|nucle|octop|radi|stimul|strat|syllab)(i|us)$/, "$1i"],
  [/(termin|uter|vir)(i|us)$/, "$1i"],
  [/([^l]ias|[aeiou]las|[ejmrz]as|[iu]am)$/, "$&"],
  [/(e[mn]u)s?$/, "$1s"],
  [/(alias|gas|ris|tlas|[^aou]us)$/, "$&es"],
  [/(ax|test)is$/, "$1es"],
  [/([^aeiou]ese|s)$/, "$&"],
];

/** Names a type's root fields as graph-node does, which is not always as English does. */
export function rootNames(typeName: string): RootNames {
  const singular = camelCase(typeName);
  const plural = camelCase(pluralize(typeName));
  return { singular, plural: plural === singular ? `${plural}_collection` : plural };
}

function pluralize(name: string): string {
  if (UNCOUNTABLE.has(name)) return name;
  const rule = ENDINGS.find(([ending]) => ending.test(name));
  return IRREGULAR.get(name) ?? (rule ? name.replace(...rule) : `${name}s`);
}

/**
 * A word starts after a digit or an underscore, and at a capital that follows lower case. A word's
 * first letter is never what a capital "follows", so `NFTSale` gives `nftsale`, `UserNFT` `userNFT`.
 */
function camelCase(name: string): string {
  let result = "";
  let afterBreak = false;
  let afterLowerCase = false;
  for (const character of name.replace(/^_+/, "")) {
    if (/[\d_]/.test(character)) {
      if (character !== "_") result += character;
      afterBreak = true;
    } else if (afterBreak || (afterLowerCase && /[A-Z]/.test(character))) {
      result += character.toUpperCase();
      afterBreak = false;
    } else {
      result += character.toLowerCase();
      afterLowerCase = /[a-z]/.test(character);
    }
  }
  return result;
}
