#!/usr/bin/env node
import { dispatch } from "./dispatch.js";
import { reportFailure } from "./failure.js";

dispatch(process.argv.slice(2)).catch((error: unknown) => {
  reportFailure(error);
  process.exitCode = 1;
});
