import { dirname, join, relative, resolve } from "node:path";
import type TS from "typescript";
import { nearest, suggest } from "../../errors/suggest";
import { Misuse, shown } from "../outcome";
import { classNode, type DeclaredProperty } from "../project/declarations";
import type { Project } from "../project/project";
import type { EnumCopy } from "./enums";
import { JAVA_TYPES, packageAdvice } from "./java";
import { contentOf } from "./output";
import { exportsNamed, exportsOf } from "./project-exports";
import type { DtoModel } from "./template-types";

/** A type names something that the generated file cannot see. */
export class UnknownType extends Error {}

/** The names that the entries take in the output directory. */
export interface Generated {
  readonly directory: string;
  readonly names: readonly string[];
  readonly enums: readonly EnumCopy[];
}

/** The imports of one generated file. */
export class Imports {
  readonly list: DtoModel["imports"][number][] = [];
  /** The names in use that are needed at run time. */
  readonly values = new Set<string>();
  private readonly directory: string;
  private readonly dtoNames: readonly string[];
  private readonly enums: readonly EnumCopy[];

  /** `reserved` are the names that the file has from elsewhere. */
  constructor(
    private readonly project: Project,
    generated: Generated,
    private readonly reserved: readonly string[] = [],
  ) {
    ({ directory: this.directory, names: this.dtoNames, enums: this.enums } = generated);
  }

  specifierOf(file: string): string {
    const path = relative(this.directory, file)
      .replaceAll("\\", "/")
      .replace(/(\.d)?\.([cm]?)tsx?$/, (_, __, format: string) =>
        format || isModulePackage(this.directory) ? `.${format}js` : "",
      );
    return path.startsWith("../") ? path : `./${path}`;
  }

  dto(name: string): string {
    return this.add(name, this.specifierOf(join(this.directory, `${name}.ts`)), name);
  }

  /** A value that one of the project's files exports. */
  value(name: string): { as: string; symbol: TS.Symbol } {
    const { SymbolFlags } = this.project.modules.compiler.ts;
    const found = this.soleExport(name, SymbolFlags.Value);
    if (!found) {
      const likely = nearest(
        name,
        exportsOf(this.project, SymbolFlags.Variable).map(({ symbol }) => symbol.name),
      );
      throw new UnknownType(
        `No file of the project exports "${name}". ${likely ? `Did you mean "${likely}"?` : `Add: export const ${name} = { from, to }.`}`,
      );
    }
    const as = this.add(name, this.specifierOf(found.file), name);
    this.values.add(as);
    return { as, symbol: found.symbol };
  }

  /** An entity's own type for a property, without null. Undefined where it cannot be named from outside. */
  declared({ node, entity, path }: DeclaredProperty): string | undefined {
    const { ts } = this.project.modules.compiler;
    const parts =
      node &&
      (ts.isUnionTypeNode(node) ? node.types : [node]).filter((part) => !/^(null|undefined)$/.test(part.getText()));
    const written = this.tentatively(() =>
      parts?.map((part) => this.rewritten(part, (name) => this.reference(name))).join(" | "),
    );
    const indexed = (): string | undefined => {
      const name = classNode(this.project.modules, entity.target)?.name;
      return (
        name && path.reduce((holder, step) => `NonNullable<${holder}[${JSON.stringify(step)}]>`, this.reference(name))
      );
    };
    return written ?? this.tentatively(indexed);
  }

  /** A type as toman.yaml writes it. Each name in it is a DTO, a global, or an export of one of the project's files. */
  written(text: string): string {
    if (/^(string|number|boolean|bigint|unknown|Date)(\[\])*( \| null)?$/.test(text)) return text;
    const { ts } = this.project.modules.compiler;
    const file = ts.createSourceFile("type.ts", `type T = ${text};`, ts.ScriptTarget.Latest, true);
    const [alias, ...more] = file.statements;
    const { diagnostics } = ts.transpileModule(file.text, { reportDiagnostics: true });
    if (!alias || !ts.isTypeAliasDeclaration(alias) || more.length > 0 || diagnostics?.length)
      throw new UnknownType(`"${text}" is not a type. Is a comma missing?`);
    return this.rewritten(alias.type, ({ text: name }) =>
      this.dtoNames.includes(name) ? this.dto(name) : (JAVA_TYPES.get(name) ?? this.exported(name, text)),
    );
  }

  private rewritten(type: TS.TypeNode, rename: (name: TS.Identifier) => string): string {
    const { ts } = this.project.modules.compiler;
    const leftmost = (name: TS.EntityName): TS.Identifier => (ts.isIdentifier(name) ? name : leftmost(name.left));
    const { text } = type.getSourceFile();
    let [result, from] = ["", type.getStart()];
    const visit = (node: TS.Node): void => {
      if (ts.isImportTypeNode(node))
        throw new UnknownType("import() is not supported in a type. Name an exported type.");
      const named = ts.isTypeReferenceNode(node) ? node.typeName : ts.isTypeQueryNode(node) ? node.exprName : undefined;
      if (named) {
        const name = leftmost(named);
        result += text.slice(from, name.getStart()) + rename(name);
        from = name.end;
      }
      ts.forEachChild(node, visit);
    };
    visit(type);
    const whole = result + text.slice(from, type.end);
    // Written over several lines it may hold comments, and members with no semicolons.
    if (whole.includes("\n")) throw new UnknownType("A type must be on one line.");
    return whole;
  }

  /** Imports what a name in one of the project's files stands for. */
  private reference(name: TS.Identifier): string {
    const { ts, checker, program } = this.project.modules.compiler;
    const symbol = checker.getSymbolAtLocation(name);
    const declaration = symbol?.declarations?.[0];
    if (!declaration) throw new UnknownType(name.text);
    const target = (one: TS.Symbol): TS.Symbol =>
      one.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(one) : one;
    const copy = this.enums.find(({ node }) => target(symbol).declarations?.includes(node));
    if (copy && ts.isTypeReferenceNode(name.parent)) return this.dto(copy.name);
    const file = declaration.getSourceFile();
    const statement = ts.findAncestor(declaration, ts.isImportDeclaration);
    if (statement) {
      const specifier = (statement.moduleSpecifier as TS.StringLiteral).text;
      const resolved =
        this.project.modules.compiler.resolveImport(specifier, file.fileName) ??
        resolve(dirname(file.fileName), specifier);
      const imported = ts.isImportSpecifier(declaration)
        ? (declaration.propertyName ?? declaration.name).text
        : ts.isNamespaceImport(declaration)
          ? "*"
          : "default";
      return this.add(imported, specifier.startsWith(".") ? this.specifierOf(resolved) : specifier, name.text);
    }
    const module = checker.getSymbolAtLocation(file);
    if (
      !module ||
      program.isSourceFileFromExternalLibrary(file) ||
      ts.findAncestor(declaration, (node) => (node.flags & ts.NodeFlags.GlobalAugmentation) !== 0)
    )
      return name.text;
    const exported = checker.getExportsOfModule(module).find((one) => target(one).declarations?.includes(declaration));
    if (!exported) throw new UnknownType(name.text);
    return this.add(exported.name, this.specifierOf(file.fileName), name.text);
  }

  private soleExport(name: string, flags: TS.SymbolFlags): { file: string; symbol: TS.Symbol } | undefined {
    const found = exportsNamed(this.project, name, flags);
    const files = found.map(({ file }) => shown(file)).sort();
    if (found.length > 1) throw new UnknownType(`"${name}" is exported by ${files.join(" and by ")}. Rename one.`);
    return found[0];
  }

  private exported(name: string, type: string): string {
    const { ts, checker, program } = this.project.modules.compiler;
    const found = this.soleExport(name, ts.SymbolFlags.Type);
    if (found) return this.add(name, this.specifierOf(found.file), name);
    const [anyLibrary] = program.getSourceFiles().filter((file) => program.isSourceFileDefaultLibrary(file));
    if (
      checker
        .getSymbolsInScope(anyLibrary!, ts.SymbolFlags.Type | ts.SymbolFlags.Namespace)
        .some((symbol) => symbol.name === name)
    )
      return name;
    const own = exportsOf(this.project, ts.SymbolFlags.Type).map(({ symbol }) => symbol.name);
    const mend = suggest(name, ["string", "number", "boolean", "Date", ...this.dtoNames, ...own]);
    throw new UnknownType(
      packageAdvice(type) ??
        `No file of the project exports a type "${name}".${mend.startsWith(" Did") ? mend : " Is a comma missing?"}`,
    );
  }

  private add(name: string, from: string, wanted: string): string {
    const known = this.list.find((one) => one.name === name && one.from === from);
    if (known) return known.as;
    const isDto = this.dtoNames.includes(name) && from === this.specifierOf(join(this.directory, `${name}.ts`));
    const taken = [
      "TO",
      "Prop",
      "Ref",
      ...(isDto ? [] : [...this.reserved, ...this.dtoNames]),
      ...this.list.map((one) => one.as),
    ];
    let as = wanted;
    for (let n = 2; taken.includes(as); n++) as = `${wanted}${n}`;
    this.list.push({ name, as, from });
    return as;
  }

  private tentatively(attempt: () => string | undefined): string | undefined {
    const { length } = this.list;
    try {
      return attempt();
    } catch (error) {
      if (!(error instanceof UnknownType)) throw error;
      this.list.length = length;
      return undefined;
    }
  }
}

/** Those of `values` are imported as values, and the others as types. */
export function importLines(imports: DtoModel["imports"], values: ReadonlySet<string>): string[] {
  return [...new Set(imports.map((one) => one.from))].sort().flatMap((from) => {
    const own = imports.filter((one) => one.from === from);
    const line = (keyword: string, isValue: boolean): string[] => {
      const named = own
        .filter(({ name, as }) => name !== "*" && values.has(as) === isValue)
        .map(({ name, as }) => (name === as ? name : `${name} as ${as}`));
      return named.length > 0 ? [`${keyword} { ${named.sort().join(", ")} } from "${from}";`] : [];
    };
    const namespaces = own.flatMap(({ name, as }) => (name === "*" ? [`import type * as ${as} from "${from}";`] : []));
    return [...line("import", true), ...line("import type", false), ...namespaces];
  });
}

/** The imports of an ES module need their endings. */
export function isModulePackage(directory: string): boolean {
  const manifest = join(directory, "package.json");
  const text = contentOf(manifest);
  if (text === undefined) return dirname(directory) !== directory && isModulePackage(dirname(directory));
  try {
    return (JSON.parse(text) as { type?: string }).type === "module";
  } catch {
    throw new Misuse(`${shown(manifest)} is not valid JSON.`);
  }
}
