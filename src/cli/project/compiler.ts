import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type TS from "typescript";
import { Misuse, positionIn, shown, type Position } from "../outcome";
import { readConfig } from "./tsconfig";
import { loadTypeScript } from "./typescript";

export type TypeScript = typeof TS;

export function isTypeScriptFile(file: string): boolean {
  return /\.[cm]?tsx?$/.test(file);
}

/** A file does not compile. */
export class SyntaxFault extends SyntaxError {
  constructor(
    readonly position: Position,
    readonly problem: string,
  ) {
    super(`${shown(position.file)}:${position.line}:${position.column}: ${problem}`);
  }
}

/** TypeScript, with the user's own tsconfig. */
export class Compiler {
  readonly ts: TypeScript;
  readonly options: TS.CompilerOptions;
  /** All that the tsconfig includes. */
  readonly projectFiles: readonly string[];
  /** The tsconfig, and those that it extends. */
  readonly configFiles: readonly string[];
  private readonly roots = new Set<string>();
  private readonly host: TS.CompilerHost;
  private readonly unsaved = new Map<string, string>();
  private current: TS.Program | undefined;

  constructor(near: string, tsconfig: string | undefined) {
    const loaded = loadTypeScript(near);
    const ts = (this.ts = loaded.ts);
    const configFile = tsconfig ? resolve(tsconfig) : ts.findConfigFile(dirname(near), existsSync);
    const parsed = readConfig(loaded, configFile);
    const { extendedSourceFiles = [] } = (parsed.options.configFile ?? {}) as Partial<TS.TsConfigSourceFile>;
    this.configFiles = configFile ? [configFile, ...extendedSourceFiles] : [];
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
    this.host.readFile = (name) => this.unsaved.get(resolve(name)) ?? ts.sys.readFile(name);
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

  /** Takes in a file that is not on disk, and gives its path. */
  addSource(directory: string, text: string): string {
    const file = resolve(directory, `toman-unsaved-${this.unsaved.size}.ts`);
    this.unsaved.set(file, text);
    this.include([file]);
    return file;
  }

  sourceOf(file: string): TS.SourceFile {
    this.include([file]);
    return this.program.getSourceFile(file) ?? fail(`Cannot read ${shown(file)}.`);
  }

  /** The file's JavaScript, made with the types of the whole program, as `emitDecoratorMetadata` needs. */
  emit(file: string): string {
    const source = this.sourceOf(file);
    const [fault] = this.program.getSyntacticDiagnostics(source);
    if (fault) {
      const problem = this.ts.flattenDiagnosticMessageText(fault.messageText, " ");
      throw new SyntaxFault(positionIn(file, source.text, fault.start, fault.length), problem);
    }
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
