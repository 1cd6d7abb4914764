// Exporting beside streaming the same rows and doing nothing with them, each as a cold process.
import { join } from "node:path";
import { cli, compare, inTemporaryFolder, root, round } from "./measure.js";
import { withBenchServer } from "./server.js";

const text = (first: number) =>
  `{ swaps(first: ${first}, orderBy: timestamp) { id timestamp amount amount0 memo pool { id } } }`;

await withBenchServer((url) =>
  inTemporaryFolder(async (folder) => {
    const exporting = (first: number, out: string) => [
      cli,
      "export",
      "--url",
      url,
      "--query",
      text(first),
      "--out",
      out,
    ];
    const table = await compare(
      {
        streaming: [join(root, "bench/export/stream.js"), url, text(100_000)],
        CSV: exporting(100_000, "a.csv"),
        NDJSON: exporting(100_000, "a.ndjson"),
        Arrow: exporting(100_000, "a.arrow"),
        Parquet: exporting(100_000, "a.parquet"),
        "Parquet with decimals": [...exporting(100_000, "a.parquet"), "--numbers", "decimal"],
        "Parquet in a 64 MB heap": ["--max-old-space-size=64", ...exporting(100_000, "a.parquet")],
        "CSV in a 64 MB heap": ["--max-old-space-size=64", ...exporting(100_000, "a.csv")],
        "CSV of 50,000 rows": exporting(50_000, "a.csv"),
      },
      folder,
    );
    console.log("Exporting 100,000 rows");
    const ratioOf = (seconds: number) => round(seconds / table.streaming!.seconds);
    console.table(
      Object.fromEntries(
        Object.entries(table).map(([name, it]) => [name, { ...it, ratio: ratioOf(it.seconds) }]),
      ),
    );
  }),
);
