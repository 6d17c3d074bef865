import { counted, type Finding } from "../outcome";

/** The result of one check. */
export interface Report {
  readonly classes: number;
  readonly findings: readonly Finding[];
  readonly notes: readonly string[];
}

export function summaryOf({ classes, findings, notes }: Report): string {
  const errors = findings.filter(({ severity }) => severity === "error").length;
  const counts = `${counted(errors, "error")}, ${counted(findings.length - errors, "warning")}`;
  return [`Checked ${counted(classes, "TO class", "TO classes")}: ${counts}.`, ...notes].join(" ");
}
