import { createRedactor } from "../http/redact.js";
import { loadFormatter } from "../codegen/format.js";
import { fillTemplate } from "../codegen/templates.js";
import { endpointUrl, isEndpoint } from "../node/endpoint-url.js";
import { readSettings } from "../node/find-endpoint.js";
import { CommandError } from "./command.js";
import { API_KEY_VARIABLE, URL_VARIABLE } from "./credentials.js";
import { warn } from "./failure.js";
import { parseFlags } from "./flags.js";
import { readIfPresent, writeAtomically } from "./text-file.js";

/** The text for `--help`. */
export const help = `Usage: typed-subgraph init [--schema URL_OR_FILE] [--out FILE]

Writes codegen.ts, and adds a "codegen" script to package.json. It overwrites nothing.

Options:
  --schema URL_OR_FILE   A URL, a subgraph's id or a file (default: ${URL_VARIABLE}, from the
                         environment or .env)
  --out FILE             Where the client goes (default src/subgraph.ts)

Examples:
  typed-subgraph init
  typed-subgraph init --schema http://localhost:8000/subgraphs/name/dex --out src/dex.ts`;

interface Manifest {
  scripts?: Record<string, string>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

/** Runs `typed-subgraph init`. */
export async function run(args: readonly string[]): Promise<void> {
  const { schema, out = "src/subgraph.ts" } = parseFlags(args, { schema: "value", out: "value" });
  const text = await readIfPresent("package.json");
  if (text === undefined) {
    throw new CommandError("There is no package.json here. Run this in your project's folder.");
  }
  const manifest = parseManifest(text);
  await writeConfig(schema, out);
  const command = await addScript(manifest, text);

  const installed = { ...manifest.dependencies, ...manifest.devDependencies };
  const missing = ["graphql", "@graphql-codegen/cli"].filter((name) => !installed[name]);
  const steps = [
    ...(missing.length ? [`npm install --save-dev ${missing.join(" ")}`] : []),
    command,
  ];
  console.log(`\nNext:\n${steps.map((step) => `  ${step}`).join("\n")}`);
}

function parseManifest(text: string): Manifest {
  try {
    const manifest: unknown = JSON.parse(text.replace(/^\uFEFF/, ""));
    if (manifest?.constructor === Object) return manifest;
  } catch {
    // Reported below, as for any other JSON that is no object.
  }
  throw new CommandError("package.json does not hold a JSON object. Fix it, and run this again.");
}

async function writeConfig(schema: string | undefined, out: string): Promise<void> {
  if ((await readIfPresent("codegen.ts")) !== undefined) {
    return console.log(
      'Kept codegen.ts. Add "typed-subgraph/codegen" to the plugins of an output.',
    );
  }
  const isFile = schema !== undefined && !isEndpoint(schema);
  const holdsKey = schema !== undefined && !isFile && hasSecret(endpointUrl(schema, "--schema"));
  const fromEnvironment = schema === undefined || holdsKey;
  const quote = (path: string): string => JSON.stringify(path.replaceAll("\\", "/"));
  const config = fillTemplate(isFile ? "codegen-from-file" : "codegen-from-url", {
    schema: fromEnvironment ? "" : quote(schema.trim()),
    variables: fromEnvironment ? `${URL_VARIABLE} and ${API_KEY_VARIABLE}` : API_KEY_VARIABLE,
    out: quote(out),
  });
  const format = await loadFormatter("codegen.ts");
  await writeAtomically("codegen.ts", await format([config]));
  console.log("Wrote codegen.ts.");
  if (holdsKey) console.log("The URL seems to hold a key, so it was left out of the file.");
  if (fromEnvironment) {
    console.log(`Set ${URL_VARIABLE} to the subgraph's endpoint, in the environment or in .env.`);
  }
}

function hasSecret(url: string): boolean {
  const { key } = readSettings({ onWarning: warn });
  return url.includes("@") || createRedactor([url], key)(url) !== url;
}

/** Adds the script in the file's own style, and gives the command that runs Code Generator. */
async function addScript(manifest: Manifest, text: string): Promise<string> {
  const script = fillTemplate("codegen-script").trim();
  const existing = manifest.scripts?.codegen;
  if (existing !== undefined) {
    console.log('Kept the "codegen" script in package.json.');
    return existing === script ? "npm run codegen" : `npx ${script}`;
  }
  const scripts = { ...manifest.scripts, codegen: script };
  const json = JSON.stringify({ ...manifest, scripts }, null, /^[ \t]+/m.exec(text)?.[0] ?? 2);
  const lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
  await writeAtomically("package.json", `${json}\n`.replaceAll("\n", lineEnd));
  console.log('Added the "codegen" script to package.json.');
  return "npm run codegen";
}
