import { ENVIRONMENT_HELP } from "../credentials.js";

/** The text for `--help`. */
export const help = `Usage: typed-subgraph export --url URL --query TEXT_OR_FILE [options]

Downloads a query as a table: a column for each field, and a row for each innermost object.

What to read:
  --query TEXT_OR_FILE      The GraphQL query, or a file that holds it
  --operation NAME          Which query to run, where there are several
  --variables JSON_OR_FILE  The values of its variables
  --all                     Read all rows of every list that has no "first", and not just 100
  --block NUMBER_OR_HASH    The block to read (default: the head)
  --advance                 If that block is pruned in mid-download, go on at a newer one
  --shard PART/COUNT        Write one of equal parts of the rows at --block, as in 3/8

At past times, with the columns date and block:
  --from DATE, --to DATE    The first step and the latest, as in 2024-01-31 or 2024-01-31T12:00Z
  --every PERIOD            hour, day (the default), week, or as in 15m, 6h or 30d
  --rpc URL                 A node of the subgraph's chain, which turns times into blocks
  --skip-early              Leave out the steps before the subgraph's earliest block

From where:
  --url URL                 The endpoint, or a subgraph's id. Repeat it to fail over
  --source NAME=URL         Repeat it to merge deployments, with the column source. Each may
                            have its own --block NAME=NUMBER
  --header "Name: value"    A header for the endpoint. Can be repeated
  --schema FILE             Read the schema from a file, where the endpoint will not give it

What to write:
  --out FILE                A *.csv, *.ndjson, *.jsonl, *.parquet or *.arrow file. Without it, the
                            rows are printed: aligned on a terminal, and as CSV in a pipe
  --format FORMAT           csv, ndjson, parquet or arrow, whatever the file's name
  --resume                  Finish a CSV or NDJSON file that an earlier run left unfinished
  --numbers MODE            Big numbers as exact text (the default), decimal or float
  --floats                  The same as --numbers float
  --scalar NAME=CODEC       Decode a scalar or one column as string, number, bigint, Big or Date
  --no-escape-formulas      In CSV, put no apostrophe before text that starts as a formula does

Requests:
  --max-requests N          Stop before sending more, counting retries and the schema's
  --max-response-bytes N    The most that one response may hold (default: 128 MiB)
  --rate-limit N            Start at most N a second
  --timeout SECONDS         How long one may take (default: 90)
  --verbose                 Log each one

${ENVIRONMENT_HELP}

Examples:
  typed-subgraph export --url "$URL" --query '{ pools(first: 5) { id fee } }'
  typed-subgraph export --query swaps.graphql --variables '{"min": "1000"}' --all --out swaps.csv --resume
  typed-subgraph export --query swaps.graphql --all --numbers decimal --out swaps.parquet
  typed-subgraph export --query swaps.graphql --source mainnet="$MAINNET" --source base="$BASE"
  typed-subgraph export --query tvl.graphql --from 2024-01-01 --to 2024-12-31 --rpc "$RPC"`;
