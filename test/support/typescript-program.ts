import { createRequire } from "node:module";
import { join } from "node:path";
import ts from "typescript";

export const projectRoot = join(__dirname, "..", "..");

const testFolder = join(projectRoot, "test");
const { config } = ts.readConfigFile(join(testFolder, "tsconfig.json"), ts.sys.readFile);
const testOptions = ts.parseJsonConfigFileContent(config, ts.sys, testFolder).options;

/** The compiler's complaints about in-memory files, by absolute path, with `toman` resolved to the source. */
export function typeErrors(files: Record<string, string>, overrides: ts.CompilerOptions = {}): string[] {
  const options = { ...testOptions, moduleDetection: ts.ModuleDetectionKind.Force, ...overrides };
  const texts = new Map(Object.entries(files).map(([path, text]) => [path.replaceAll("\\", "/"), text]));
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => texts.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...texts.keys()], options, host);
  return [...texts.keys()]
    .flatMap((path) => ts.getPreEmitDiagnostics(program, program.getSourceFile(path)))
    .map((diagnostic) => ts.formatDiagnostic(diagnostic, host));
}

/** Compiles a module with TypeScript itself, runs it with `globals` in scope, and returns its exports. */
export async function runModule(
  source: string,
  globals: object = {},
  overrides: ts.CompilerOptions = {},
): Promise<any> {
  const compilerOptions = { ...testOptions, ...overrides, module: ts.ModuleKind.CommonJS };
  const { outputText } = ts.transpileModule(source, { compilerOptions });

  // Node would load dist/. The module has to share the source and the TypeORM that vitest loaded for the test.
  const ownModules = new Map<string, unknown>();
  for (const { fileName } of ts.preProcessFile(source).importedFiles) {
    if (/^(toman|typeorm)(\/|$)/.test(fileName)) ownModules.set(fileName, await import(fileName));
  }
  const nodeRequire = createRequire(join(projectRoot, "package.json"));
  const scope = { ...globals, exports: {}, require: (name: string) => ownModules.get(name) ?? nodeRequire(name) };

  // The inner function allows top-level await, and lets the module declare a name that is also a global.
  await new Function(...Object.keys(scope), `return (async () => {${outputText}\n})()`)(...Object.values(scope));
  return scope.exports;
}
