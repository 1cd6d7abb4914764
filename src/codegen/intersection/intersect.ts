import { mergeType } from "./merge-type.js";
import { type Omission, entityOf } from "./omissions.js";
import { type Side, type Types, keepShared } from "./pass.js";

/**
 * The types and members that work on every side. Leaving one out can strand others, so it goes
 * over the schemas until nothing more is lost.
 */
export function intersect(sides: readonly Side[]): { types: Types; omissions: Omission[] } {
  const omissions = new Map<string, Omission>();
  const definitions = sides.map(({ types }) => [...types.values()]);
  let kept: Types = new Map(definitions.flat().map((type) => [type.name.value, type]));
  for (let before = -1, passes = 0; before < omissions.size || passes < 2; passes++) {
    before = omissions.size;
    const pass = { sides, kept, omissions };
    const types = keepShared(pass, definitions, {
      pathOf: (name) => name,
      follows: (name) => [entityOf(name) ?? []].flat(),
      merge: (versions) => mergeType(pass, versions),
    });
    kept = new Map(types.map((type) => [type.name.value, type]));
  }
  return { types: kept, omissions: [...omissions.values()] };
}
