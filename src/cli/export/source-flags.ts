import { didYouMean } from "../../selection/near-matches.js";
import { CommandError } from "../command.js";
import { readBlock } from "./flags.js";

/** What was given for one `--source`. */
export interface NamedSource {
  readonly url: string;
  readonly block: ReturnType<typeof readBlock>;
}

/** A name has none of the characters that come before the first `=` of a URL. */
const NAMED = /^\s*([\p{L}\p{N}_][\p{L}\p{N}_. -]*?)\s*=(.*)$/su;

/** Each `--source NAME=URL` by its name, with the block of `--block NAME=N`, or else of `--block N`. */
export function readSources(
  sourceFlags: readonly string[],
  blockFlags: readonly string[],
): Map<string, NamedSource> {
  const blocks = new Map<string | undefined, NamedSource["block"]>();
  for (const flag of blockFlags) {
    const [, name, block = flag] = NAMED.exec(flag) ?? [];
    if (blocks.has(name)) {
      throw new CommandError(
        "--block is given twice. Write one for each source, as in --block base=19000000.",
      );
    }
    blocks.set(name, readBlock(block));
  }

  const sources = new Map<string, NamedSource>();
  for (const flag of sourceFlags) {
    const [, name, url] = NAMED.exec(flag) ?? [];
    if (!name || !url?.trim()) {
      throw new CommandError(
        "Write each source as --source NAME=URL, as in base=https://…. If its URL is a variable, check that it is set.",
      );
    }
    if (sources.has(name)) throw new CommandError(`Two sources are called ${name}. Rename one.`);
    sources.set(name, { url, block: blocks.get(name) ?? blocks.get(undefined) });
  }

  const stray = [...blocks.keys()].find((name) => name && !sources.has(name));
  if (!stray) return sources;
  const remedy = didYouMean(stray, [...sources.keys()]) || " Use the name of a --source.";
  throw new CommandError(`--block names ${stray}, which is no source.${remedy}`);
}
