import { readFileSync } from "node:fs";
import Module, { createRequire } from "node:module";
import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import type TS from "typescript";
import { onDeclare } from "../../declaration/registry";
import { Compiler, isTypeScriptFile, type TypeScript } from "./compiler";

/** Where a class is declared. */
export interface Origin {
  readonly file: string;
  readonly name: string;
}

interface Loading {
  _compile(code: string, file: string): unknown;
  require(specifier: string): unknown;
}

const CLASSES = "__tomanClasses";

/** Runs the user's modules, and notes where their classes come from. TypeScript is compiled in memory. */
export class Modules {
  readonly origins = new Map<object, Origin>();
  private loaded: Compiler | undefined;
  private readonly declared: object[] = [];

  constructor(
    private readonly near: string,
    private readonly tsconfig: string | undefined,
  ) {
    onDeclare((cls) => this.declared.push(cls));
    const { extensions } = createRequire(near);
    for (const extension of [".ts", ".tsx", ".mts", ".cts"])
      extensions[extension] = (module, file) => this.runTypeScript(module, file);
  }

  get compiler(): Compiler {
    return (this.loaded ??= new Compiler(this.near, this.tsconfig));
  }

  /** Undefined while no TypeScript has been met. */
  get compilerInUse(): Compiler | undefined {
    return this.loaded;
  }

  /** Compiling many files is quicker when they are known at once. */
  expect(files: readonly string[]): void {
    const typed = files.filter(isTypeScriptFile);
    if (typed.length > 0) this.compiler.include(typed);
  }

  async load(file: string): Promise<Record<string, unknown>> {
    if (isTypeScriptFile(file)) return createRequire(file)(file) as Record<string, unknown>;
    const namespace = (await import(pathToFileURL(file).href)) as Record<string, unknown>;
    // CommonJS exports arrive under `default`.
    const exports = { ...(typeof namespace.default === "object" ? namespace.default : {}), ...namespace };
    this.noteJavaScriptClasses(file, Object.values(exports));
    return exports;
  }

  /** A file that exports a class stands for its origin only until the one that declares it is loaded. */
  private noteJavaScriptClasses(file: string, exported: readonly unknown[]): void {
    const declarations = readFileSync(file, "utf8").match(/\bclass\s+[^\s{]+|[^\s=]+(?=\s*=\s*class\b)/g) ?? [];
    const names = new Set(declarations.map((found) => found.split(/\s/).at(-1)));
    for (const cls of [...exported, ...this.declared]) {
      if (typeof cls !== "function") continue;
      const [isDeclared, isExported] = [names.has(cls.name), exported.includes(cls)];
      if (this.origins.has(cls) ? isDeclared && isExported : isDeclared || isExported)
        this.origins.set(cls, { file, name: cls.name });
    }
  }

  /** As CommonJS whatever the project's format, because only `require` can be hooked in this process. */
  private runTypeScript(module: Module, file: string): void {
    const { compiler } = this;
    const { ts } = compiler;
    const { outputText } = ts.transpileModule(compiler.emit(file), {
      fileName: "module.js",
      compilerOptions: {
        module: ts.ModuleKind.CommonJS,
        target: ts.ScriptTarget.ES2022,
        esModuleInterop: true,
        allowJs: true,
      },
      transformers: { before: [withoutModuleOnlyNames(ts)] },
    });
    const names = compiler
      .sourceOf(file)
      .statements.flatMap((node) => (ts.isClassDeclaration(node) && node.name ? [node.name.text] : []));
    const listed = names.map((name) => `${name}: typeof ${name} === "function" && ${name}`).join();

    const loading = module as Module & Loading & { [CLASSES]?: Record<string, object | false>; meta?: object };
    loading.meta = { url: pathToFileURL(file).href, filename: file, dirname: dirname(file) };
    loading.require = (specifier) =>
      Module.prototype.require.call(module, compiler.resolveImport(specifier, file) ?? specifier) as unknown;
    const before = this.declared.length;
    // The block lets a module declare its own `__dirname`, as ES modules often do.
    loading._compile(`"use strict"; { ${outputText.replace(/^#!.*/, "")}\n;module.${CLASSES} = { ${listed} }; }`, file);
    for (const cls of this.declared.slice(before))
      if (!this.origins.has(cls)) this.origins.set(cls, { file, name: (cls as { name: string }).name });
    for (const [name, cls] of Object.entries(loading[CLASSES] ?? {})) if (cls) this.origins.set(cls, { file, name });
  }
}

/** `import.meta` has no place in CommonJS, and `const require = createRequire(...)` would hide the one that imports need. */
function withoutModuleOnlyNames(ts: TypeScript): TS.TransformerFactory<TS.SourceFile> {
  const declaresRequire = (node: TS.Node): boolean =>
    ts.isVariableStatement(node) &&
    node.declarationList.declarations.every(({ name }) => ts.isIdentifier(name) && name.text === "require");
  return (context) => (source) => {
    const visit = (node: TS.Node): TS.Node | undefined => {
      if (declaresRequire(node)) return undefined;
      return ts.isMetaProperty(node) && node.keywordToken === ts.SyntaxKind.ImportKeyword
        ? ts.factory.createPropertyAccessExpression(ts.factory.createIdentifier("module"), "meta")
        : ts.visitEachChild(node, visit, context);
    };
    return ts.visitEachChild(source, visit, context);
  };
}
