import type { TOClass } from "../../declaration/types";
import { Faults } from "../../errors/faults";
import { ClassSource } from "../../resolve/classes/class-source";
import { resolveSoundFields } from "../../resolve/classes/read-model";
import { Resolution } from "../../resolve/model/resolution";
import { counted, Misuse, printFindings, type Finding } from "../outcome";
import { classNode } from "../project/declarations";
import { openProject, type Project, type Setting } from "../project/project";
import { faultsOf, filesOf, findingOf, loadClasses } from "../project/to-classes";
import { checkFieldTypes } from "./field-types";
import { warningsOf } from "./warnings";

export async function check(setting: Setting, patterns: readonly string[], strict: boolean): Promise<number> {
  if (patterns.length === 0)
    throw new Misuse('check needs the files of your TO classes, as in: toman check -d data-source.ts "src/**/*.ts"');
  const files = filesOf(patterns);
  const project = await openProject(setting, files);
  const { classes, failures } = await loadClasses(project, files);
  if (classes.length === 0 && failures.length === 0)
    throw new Misuse(`No TO class was found in ${patterns.join(", ")}.`);

  const findings = printFindings([...failures, ...classes.flatMap((cls) => checkClass(project, cls))]);
  const errors = findings.filter(({ severity }) => severity === "error").length;
  const warnings = findings.length - errors;
  const untyped = classes.filter((cls) => !classNode(project.modules, cls)).length;
  const note = untyped > 0 ? ` ${untyped} of them had no TypeScript types to compare.` : "";
  console.log(
    `Checked ${counted(classes.length, "TO class", "TO classes")}: ${counted(errors, "error")}, ${counted(warnings, "warning")}.${note}`,
  );
  return errors > 0 || (strict && warnings > 0) ? 1 : 0;
}

function checkClass(project: Project, cls: TOClass): Finding[] {
  const faults = faultsOf(project, cls);
  // One faulty field does not hide what is wrong with the others.
  const model = new Faults().attempt(() =>
    resolveSoundFields(new ClassSource(cls), new Resolution(project.planning.catalog), new Faults()),
  );
  if (!model) return faults;
  const warnings = warningsOf(project, model).map((warning) => findingOf(project, cls, warning, "warning"));
  return [...faults, ...checkFieldTypes(project, model), ...warnings];
}
