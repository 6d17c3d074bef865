import { fork } from "node:child_process";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import type { CheckRequest } from "../check/check";
import { summaryOf, type Report } from "../check/report";
import { printFindings, startOf, UNFINISHED } from "../outcome";
import { existingFile } from "../project/project";
import type { Answer } from "./one-check";
import { WatchedFiles } from "./watched-files";

const LOOK_EVERY_MS = 300;

// An editor's problem matcher goes by these.
const BEGINS = "toman: Checking...";
const ENDS = "toman: Watching for changes.";

export async function watch(request: CheckRequest): Promise<never> {
  const dataSource = existingFile(request.setting.dataSource);
  const watched = new WatchedFiles(request);
  let isChecking = false;
  for (;;) {
    if (!isChecking) console.log(BEGINS);
    isChecking = true;
    const began = Date.now();
    const abandon = checkOnce(request, (answer) => {
      if (answer) watched.add(answer.files, began);
      const unfinished = { ...startOf(dataSource), severity: "error", message: UNFINISHED } as const;
      print(answer?.tomanReport ?? { classes: 0, findings: [unfinished], notes: [] });
      isChecking = false;
    });
    do await pause(LOOK_EVERY_MS);
    while (!watched.hasChanged());
    abandon();
  }
}

/** Returns a function that abandons the check. There is no answer where a module ends the process. */
function checkOnce(request: CheckRequest, done: (answer: Answer | undefined) => void): () => void {
  const child = fork(join(__dirname, "one-check.js"), [JSON.stringify(request)]);
  let answer: Answer | undefined;
  // The user's modules may send messages too.
  child.on(
    "message",
    (message: Partial<Answer> | null) => (answer = message?.tomanReport ? (message as Answer) : answer),
  );
  const finish = (): void => done(answer);
  child.once("close", finish);
  return () => child.off("close", finish).kill("SIGKILL");
}

function print(report: Report): void {
  const findings = printFindings(report.findings, { ranges: true });
  console.log(`${summaryOf({ ...report, findings })}\n${ENDS}`);
}
