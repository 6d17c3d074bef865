import { readFileSync } from "node:fs";
import { declarationOf } from "../../declaration/registry";
import type { TOClass } from "../../declaration/types";
import { messageOf } from "../../errors/describe";
import type { Fault } from "../../errors/faults";
import { findFaults } from "../../resolve/classes/validate";
import { Misuse, startOf, type Finding } from "../outcome";
import { SyntaxFault } from "./compiler";
import { classNode } from "./declarations";
import { positionOfSite } from "./positions";
import { isFile, sourceFiles, type Project } from "./project";

export function filesOf(patterns: readonly string[]): string[] {
  const files = patterns.flatMap((pattern) => {
    const matched = sourceFiles(pattern);
    if (matched.length === 0) throw new Misuse(`No source file matches ${pattern}.`);
    return isFile(pattern) ? matched : matched.filter(mayHoldClasses);
  });
  return [...new Set(files)];
}

/** A glob also catches scripts, such as the one that starts the server, and these should not be run. */
function mayHoldClasses(file: string): boolean {
  return /\b(class|exports?|TO)\b/.test(readFileSync(file, "utf8"));
}

/** The TO classes that the files declare, and a finding for each file that cannot be run. */
export async function loadClasses(
  { modules }: Project,
  files: readonly string[],
): Promise<{ classes: TOClass[]; failures: Finding[] }> {
  const failures: Finding[] = [];
  const exported: unknown[] = [];
  for (const file of files) {
    try {
      exported.push(...Object.values(await modules.load(file)));
    } catch (error) {
      if (error instanceof Misuse) throw error;
      const [position, problem] =
        error instanceof SyntaxFault ? [error.position, error.problem] : [startOf(file), messageOf(error)];
      failures.push({ ...position, severity: "error", message: `This file cannot be loaded: ${problem}` });
    }
  }
  const all = [...modules.origins.keys()];
  const isTO = (cls: object): boolean => {
    const { fragments, fields } = declarationOf(cls);
    if (fields.length > 0 && fragments.read) return true;
    // A class that holds only fields or only fragments for its subclasses is checked through them.
    const isAbstract = classNode(modules, cls)?.modifiers?.some((modifier) => modifier.getText() === "abstract");
    const isBase = isAbstract || all.some((other) => Object.prototype.isPrototypeOf.call(cls, other));
    return !isBase && (fields.length > 0 || Object.keys(fragments).length > 0);
  };
  const classes = all.filter(
    (cls) => (files.includes(modules.origins.get(cls)!.file) || exported.includes(cls)) && isTO(cls),
  );
  return { classes: classes as TOClass[], failures };
}

/** `cls` is blamed where the fault's own place is unknown. */
export function findingOf(
  { modules }: Project,
  cls: TOClass,
  { message, site }: Fault,
  severity: Finding["severity"] = "error",
): Finding {
  return {
    ...((site && positionOfSite(modules, site)) ?? positionOfSite(modules, { owner: cls })!),
    severity,
    message,
  };
}

export function faultsOf(project: Project, cls: TOClass): Finding[] {
  return findFaults(project.planning.catalog, [cls], "all").list.map((fault) => findingOf(project, cls, fault));
}
