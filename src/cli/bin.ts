#!/usr/bin/env node
import { UNFINISHED } from "./outcome";
import { run } from "./run";

let finished = false;

// A module that calls process.exit(0), or waits for ever, would otherwise look like a pass.
process.on("exit", () => {
  if (finished) return;
  console.error(`toman: ${UNFINISHED}`);
  process.exitCode = 2;
});

// The user's modules may have started timers or servers, which must not keep the command alive.
void run(process.argv.slice(2)).then((status) => {
  const exit = (): never => {
    finished = true;
    process.exit(status);
  };
  process.stdout.write("", () => process.stderr.write("", exit));
});
