import type TS from "typescript";
import type { Project } from "../project/project";

export interface Export {
  readonly file: string;
  readonly symbol: TS.Symbol;
}

/** The files that are the user's, and no library's. */
export function ownFiles({ modules }: Project): TS.SourceFile[] {
  const { program } = modules.compiler;
  return program
    .getSourceFiles()
    .filter(
      (file) =>
        !program.isSourceFileDefaultLibrary(file) &&
        !program.isSourceFileFromExternalLibrary(file) &&
        !file.fileName.includes("/node_modules/"),
    );
}

/** What the project's files both declare and export. */
export function exportsOf(project: Project, flags: TS.SymbolFlags): Export[] {
  const { checker } = project.modules.compiler;
  return ownFiles(project).flatMap((file) => {
    const module = checker.getSymbolAtLocation(file);
    return (module ? checker.getExportsOfModule(module) : [])
      .filter((symbol) => symbol.flags & flags && symbol.declarations?.[0]?.getSourceFile() === file)
      .map((symbol) => ({ file: file.fileName, symbol }));
  });
}

export function exportsNamed(project: Project, name: string, flags: TS.SymbolFlags): Export[] {
  return exportsOf(project, flags).filter(({ symbol }) => symbol.name === name);
}
