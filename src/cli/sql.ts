import { suggest } from "../errors/suggest";
import { Misuse, printFindings } from "./outcome";
import { openProject, type Setting } from "./project/project";
import { faultsOf, filesOf, loadClasses } from "./project/to-classes";
import { mainStatements } from "./statements";

export async function printSql(setting: Setting, [pattern, name, ...more]: readonly string[]): Promise<number> {
  if (pattern === undefined || more.length > 0)
    throw new Misuse("sql takes one file, and then the name of a class if you like.");
  const files = filesOf([pattern]);
  const project = await openProject(setting, files);
  const { classes, failures } = await loadClasses(project, files);
  const chosen = classes.filter((cls) => name === undefined || cls.name === name);
  if (chosen.length === 0 && failures.length === 0) {
    const names = classes.map((cls) => cls.name);
    throw new Misuse(
      name === undefined
        ? `No TO class was found in ${pattern}.`
        : `${pattern} has no TO class "${name}".${suggest(name, names)}`,
    );
  }
  if (printFindings([...failures, ...chosen.flatMap((cls) => faultsOf(project, cls))]).length > 0) return 1;
  const sections = chosen.flatMap((cls) =>
    mainStatements(project.plans.of(cls)).map(([title, { outline }]) => `-- ${cls.name}: ${title}\n${outline};`),
  );
  console.log(sections.join("\n\n"));
  return 0;
}
