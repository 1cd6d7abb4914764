import { readPackageFile } from "../codegen/package-files.js";
import { didYouMean } from "../selection/near-matches.js";
import { CommandError } from "./command.js";
import { COMMANDS } from "./commands.js";

/** Runs the command that the first word names. */
export async function dispatch([name = "--help", ...args]: readonly string[]): Promise<void> {
  if (name === "help" && args[0]) return dispatch([args[0], "--help"]);
  if (name === "help" || isHelp(name)) return console.log(overview());
  if (name === "--version" || name === "-v") {
    const { version } = JSON.parse(readPackageFile("package.json")) as { version: string };
    return console.log(version);
  }
  if (!Object.hasOwn(COMMANDS, name)) {
    const names = Object.keys(COMMANDS);
    const remedy = didYouMean(name, names) || ` Start with one of ${names.join(", ")}.`;
    // Anything but a plain word may be a URL that holds a key.
    const which = /^[a-z-]+$/.test(name) ? `command "${name}"` : "such command";
    throw new CommandError(`There is no ${which}.${remedy}`);
  }
  const command = await COMMANDS[name]!.load();
  return args.some(isHelp) ? console.log(command.help) : command.run(args);
}

function isHelp(word: string): boolean {
  return word === "--help" || word === "-h";
}

function overview(): string {
  const lines = Object.entries(COMMANDS).map(
    ([name, { summary }]) => `  ${name.padEnd(10)}${summary}`,
  );
  return `Usage: typed-subgraph COMMAND [options]

Commands:
${lines.join("\n")}

Examples:
  typed-subgraph generate --schema http://localhost:8000/subgraphs/name/dex --out src/dex.ts
  typed-subgraph generate --help`;
}
