/** A sentence that offers up to three of the options that resemble the input, or nothing. */
export function didYouMean(input: string, options: Iterable<string>): string {
  const most = 1 + input.length * 0.3;
  const near = [...options]
    .filter((option) => Math.abs(option.length - input.length) <= most)
    .map((option) => ({ option, edits: distance(input.toLowerCase(), option.toLowerCase()) }))
    .filter(({ edits }) => edits <= most)
    .sort((a, b) => a.edits - b.edits)
    .filter(({ edits }, index, [best]) => index < 3 && edits <= best!.edits + 1)
    .map(({ option }) => `"${option}"`);
  return near.length ? ` Did you mean ${near.join(" or ")}?` : "";
}

/** Levenshtein's distance. */
function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (const letter of a) {
    const next = [row[0]! + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(row[j + 1]! + 1, next[j]! + 1, row[j]! + (letter === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length]!;
}
