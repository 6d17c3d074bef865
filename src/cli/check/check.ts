import type { TOClass } from "../../declaration/types";
import { Faults } from "../../errors/faults";
import { ClassSource } from "../../resolve/classes/class-source";
import { resolveSoundFields } from "../../resolve/classes/read-model";
import { Resolution } from "../../resolve/model/resolution";
import { checkAgainstDatabase } from "../connect/connect";
import { counted, Misuse, printFindings, type Finding } from "../outcome";
import { classNode } from "../project/declarations";
import { modulesOf, openProject, type Project, type Setting } from "../project/project";
import { faultsOf, filesOf, findingOf, loadClasses } from "../project/to-classes";
import { checkFieldTypes } from "./field-types";
import { summaryOf, type Report } from "./report";
import { warningsOf } from "./warnings";

export interface CheckRequest {
  readonly setting: Setting;
  readonly patterns: readonly string[];
  readonly connect: boolean;
}

export async function check(request: CheckRequest, strict: boolean): Promise<number> {
  const report = await examine(request);
  const findings = printFindings(report.findings);
  console.log(summaryOf({ ...report, findings }));
  return findings.some(({ severity }) => strict || severity === "error") ? 1 : 0;
}

export async function examine(
  { setting, patterns, connect }: CheckRequest,
  modules = modulesOf(setting),
): Promise<Report> {
  const files = filesOf(patterns);
  const project = await openProject(setting, files, modules);
  const { classes, failures } = await loadClasses(project, files);
  if (classes.length === 0 && failures.length === 0)
    throw new Misuse(`No TO class was found in ${patterns.join(", ")}.`);

  const faults = new Map(classes.map((cls) => [cls, faultsOf(project, cls)]));
  const findings = [...failures, ...classes.flatMap((cls) => [...faults.get(cls)!, ...checkClass(project, cls)])];
  const untyped = classes.filter((cls) => !classNode(modules, cls)).length;
  const notes = untyped > 0 ? [`${untyped} of them had no TypeScript types to compare.`] : [];
  if (connect) {
    const sound = classes.filter((cls) => faults.get(cls)!.length === 0);
    const result = await checkAgainstDatabase(project, sound);
    findings.push(...result.findings);
    notes.push(`The database prepared ${counted(result.prepared, "statement")}.`);
  }
  return { classes: classes.length, findings, notes };
}

function checkClass(project: Project, cls: TOClass): Finding[] {
  // One faulty field does not hide what is wrong with the others.
  const model = new Faults().attempt(() =>
    resolveSoundFields(new ClassSource(cls), new Resolution(project.planning.catalog), new Faults()),
  );
  if (!model) return [];
  const warnings = warningsOf(project, model).map((warning) => findingOf(project, cls, warning, "warning"));
  return [...checkFieldTypes(project, model), ...warnings];
}
