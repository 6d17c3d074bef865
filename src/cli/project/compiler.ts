import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import type TS from "typescript";
import { Misuse, shown } from "../outcome";

export type TypeScript = typeof TS;

const SUPPORTED = "TypeScript 5.4 to 6.x";

export function isTypeScriptFile(file: string): boolean {
  return /\.[cm]?tsx?$/.test(file);
}

function loadTypeScript(near: string): TypeScript {
  for (const from of [near, join(process.cwd(), "index.js"), __filename]) {
    const require = createRequire(from);
    let version: string;
    try {
      ({ version } = require("typescript/package.json") as { version: string });
    } catch {
      continue;
    }
    const [major = 0, minor = 0] = version.split(".").map(Number);
    if (major === 6 || (major === 5 && minor >= 4)) return require("typescript") as TypeScript;
    throw new Misuse(`This project has TypeScript ${version}, and toman works with ${SUPPORTED}.`);
  }
  throw new Misuse(`Reading ${shown(near)} needs ${SUPPORTED}. Run: npm install --save-dev typescript@6`);
}

/** The user's own TypeScript, with the user's own tsconfig. */
export class Compiler {
  readonly ts: TypeScript;
  readonly options: TS.CompilerOptions;
  /** All that the tsconfig includes. */
  readonly projectFiles: readonly string[];
  private readonly roots = new Set<string>();
  private readonly host: TS.CompilerHost;
  private current: TS.Program | undefined;

  constructor(near: string, tsconfig: string | undefined) {
    const ts = (this.ts = loadTypeScript(near));
    const parsed = readConfig(ts, tsconfig ? resolve(tsconfig) : ts.findConfigFile(dirname(near), existsSync));
    this.projectFiles = parsed.fileNames;
    const { target = ts.ScriptTarget.ES2022 } = parsed.options;
    this.options = {
      ...parsed.options,
      // For a later target, standard decorators would be left for Node, which has none.
      target: Math.max(ts.ScriptTarget.ES2015, Math.min(target, ts.ScriptTarget.ES2022)),
      lib: parsed.options.lib ?? (target > ts.ScriptTarget.ES2022 ? ["lib.esnext.full.d.ts"] : undefined),
      ...{ noEmit: false, noEmitOnError: false, emitDeclarationOnly: false, noCheck: true, importHelpers: false },
      ...{ declaration: false, composite: false, incremental: false, sourceMap: false, verbatimModuleSyntax: false },
      ...{ outFile: undefined, tsBuildInfoFile: undefined },
    };
    this.host = ts.createCompilerHost(this.options, true);
    const read = this.host.getSourceFile.bind(this.host);
    const files = new Map<string, TS.SourceFile | undefined>();
    this.host.getSourceFile = (name, ...rest) => files.get(name) ?? files.set(name, read(name, ...rest)).get(name);
    this.include(parsed.fileNames.filter((file) => /\.d\.[cm]?ts$/.test(file)));
  }

  get program(): TS.Program {
    return (this.current ??= this.ts.createProgram([...this.roots], this.options, this.host));
  }

  get checker(): TS.TypeChecker {
    return this.program.getTypeChecker();
  }

  /** A new file makes a new program, so types are asked for only once all files are in. */
  include(files: readonly string[]): void {
    for (const file of files) {
      if (this.roots.has(file) || this.current?.getSourceFile(file)) continue;
      this.roots.add(file);
      this.current = undefined;
    }
  }

  sourceOf(file: string): TS.SourceFile {
    this.include([file]);
    return this.program.getSourceFile(file) ?? fail(`Cannot read ${shown(file)}.`);
  }

  /** The file's JavaScript, made with the types of the whole program, as `emitDecoratorMetadata` needs. */
  emit(file: string): string {
    const source = this.sourceOf(file);
    const [fault] = this.program.getSyntacticDiagnostics(source);
    if (fault) throw new SyntaxError(this.ts.formatDiagnostic(fault, this.host).trim());
    let output: string | undefined;
    this.program.emit(source, (name, text) => (output = /\.[cm]?jsx?$/.test(name) ? text : output));
    // The program emits nothing for a file that it takes for a library's.
    return output ?? this.ts.transpileModule(source.text, { fileName: file, compilerOptions: this.options }).outputText;
  }

  /** The TypeScript file that an import means, through `paths` and `.js` endings too. */
  resolveImport(specifier: string, from: string): string | undefined {
    const { ts, options } = this;
    const lenient = { ...options, module: ts.ModuleKind.ESNext, moduleResolution: ts.ModuleResolutionKind.Bundler };
    const file = ts.resolveModuleName(specifier, from, lenient, ts.sys).resolvedModule?.resolvedFileName;
    return file && isTypeScriptFile(file) && !/\.d\.[cm]?ts$|\/node_modules\//.test(file) ? resolve(file) : undefined;
  }
}

function fail(message: string): never {
  throw new Misuse(message);
}

function readConfig(ts: TypeScript, file: string | undefined): TS.ParsedCommandLine {
  const describe = ({ messageText }: TS.Diagnostic): string => ts.flattenDiagnosticMessageText(messageText, "\n");
  if (!file) {
    const compilerOptions = {
      strict: true,
      module: "preserve",
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
    };
    return ts.parseJsonConfigFileContent({ compilerOptions }, ts.sys, process.cwd());
  }
  const parsed = ts.getParsedCommandLineOfConfigFile(
    file,
    {},
    { ...ts.sys, onUnRecoverableConfigFileDiagnostic: (fault) => fail(describe(fault)) },
  )!;
  const NO_INPUTS = [18002, 18003];
  const fault = parsed.errors.find(({ code }) => !NO_INPUTS.includes(code));
  if (fault) fail(`${shown(file)}: ${describe(fault)}`);
  if (parsed.fileNames.length === 0 && parsed.projectReferences)
    fail(`${shown(file)} only refers to other projects. Name the right one with --project.`);
  return parsed;
}
