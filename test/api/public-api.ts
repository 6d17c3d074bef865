import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import ts from "typescript";
import { projectRoot } from "../support/typescript-program";

export interface PublicApi {
  /** Each entry point's names, with `type` before those that have no value. */
  entryPoints: Map<string, string[]>;
  /** Of all that is exported, and all that those declarations name, sorted by name. */
  declarations: string[];
}

/** Read from what the build emits, because that is what users compile against. */
export function readPublicApi(): PublicApi {
  const { program, emitted } = emitDeclarations();
  const checker = program.getTypeChecker();
  const unaliased = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

  const reached = new Map<ts.Node, string>();
  function reach(symbol: ts.Symbol | undefined): void {
    for (const declaration of (symbol && unaliased(symbol).declarations) ?? []) {
      const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
      if (reached.has(statement) || !statement.parent || !ts.isSourceFile(statement.parent)) continue;
      if (!emitted.has(statement.parent.fileName)) continue;
      reached.set(statement, unaliased(symbol!).name);
      visit(statement);
    }
  }
  function visit(node: ts.Node): void {
    if (ts.isIdentifier(node)) reach(checker.getSymbolAtLocation(node));
    else if (!isPrivate(node)) ts.forEachChild(node, visit);
  }

  const entryPoints = new Map<string, string[]>();
  for (const [name, file] of typedExports()) {
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!);
    symbols.forEach(reach);
    const isValue = (symbol: ts.Symbol) =>
      unaliased(symbol).flags & ts.SymbolFlags.Value && !symbol.declarations?.some(ts.isTypeOnlyExportDeclaration);
    entryPoints.set(name, symbols.map((symbol) => (isValue(symbol) ? "" : "type ") + symbol.name).sort());
  }
  const sorted = [...reached].sort(([, a], [, b]) => a.localeCompare(b, "en"));
  return { entryPoints, declarations: sorted.map(([statement]) => print(statement)) };
}

function typedExports(): [name: string, file: string][] {
  const { name, exports } = JSON.parse(readFileSync(join(projectRoot, "package.json"), "utf8"));
  return Object.entries<{ types?: string; default?: { types?: string } }>(exports).flatMap(([path, conditions]) => {
    const types = conditions.types ?? conditions.default?.types;
    return types ? [[posix.join(name, path), join(projectRoot, types)]] : [];
  });
}

function emitDeclarations() {
  const { config } = ts.readConfigFile(join(projectRoot, "tsconfig.json"), ts.sys.readFile);
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, projectRoot);
  const emitted = new Map<string, string>();
  const emitOptions = { ...options, emitDeclarationOnly: true, removeComments: true, noCheck: true };
  ts.createProgram(fileNames, emitOptions).emit(undefined, (path, text) => emitted.set(path, text));

  // With no access to the disk, neither a stale build nor another package's types can get in.
  const host: ts.CompilerHost = {
    ...ts.createCompilerHost(options),
    directoryExists: () => true,
    fileExists: (path) => emitted.has(path),
    getSourceFile: (path, target) =>
      emitted.has(path) ? ts.createSourceFile(path, emitted.get(path)!, target) : undefined,
  };
  return { program: ts.createProgram([...emitted.keys()], { ...options, noLib: true, types: [] }, host), emitted };
}

function isPrivate(node: ts.Node): boolean {
  if (!ts.isClassElement(node) || ts.isConstructorDeclaration(node)) return false;
  const isHashed = node.name !== undefined && ts.isPrivateIdentifier(node.name);
  return isHashed || (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) !== 0;
}

function print(node: ts.Node): string {
  const shown = ts.isClassDeclaration(node)
    ? ts.factory.updateClassDeclaration(
        node,
        node.modifiers,
        node.name,
        node.typeParameters,
        node.heritageClauses,
        node.members.filter((member) => !isPrivate(member)),
      )
    : node;
  // Here `export` only means that another file of the package uses it.
  return ts
    .createPrinter()
    .printNode(ts.EmitHint.Unspecified, shown, node.getSourceFile())
    .replace(/^export /, "");
}
