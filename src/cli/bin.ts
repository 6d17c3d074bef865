#!/usr/bin/env node
import { run } from "./run";

// The user's modules may have started timers or servers, which must not keep the command alive.
void run(process.argv.slice(2)).then((status) => {
  process.stdout.write("", () => process.stderr.write("", () => process.exit(status)));
});
